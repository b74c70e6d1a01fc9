using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Native;

/// <summary>The ways to compile C that the tests try. Every warning is an error. One that is missing skips the test.</summary>
internal static class Toolchains
{
    public static readonly string[] Names =
    [
        "gcc -O2",
        "clang -O0 on a Cortex-M4F",
        "clang -O2",
        "gcc -O0 on a Cortex-M4F",
        "gcc -O0",
        "clang -O2 on a Cortex-M4F",
        "clang -O0",
        "gcc -O2 on a Cortex-M4F",
    ];

    private static readonly string[] Strict = ["-Wall", "-Wextra", "-Wshadow", "-pedantic", "-Werror"];

    /// <summary>Any finding ends the program.</summary>
    public static CToolchain Sanitizing =>
        Named("gcc -O0")
            .With("-fsanitize=address,undefined,float-cast-overflow,bounds-strict", "-fno-sanitize-recover=all");

    public static ExternalTool Gcc() => Find("gcc");

    public static CToolchain Named(string name) =>
        Tool.Need(() =>
        {
            string[] words = name.Split(' ');
            CToolchain toolchain = (words[0], words.Length) switch
            {
                (var compiler, 2) => new(Find(compiler), CToolchain.Exact),
                ("gcc", _) => CToolchain.ForCortexM4(),
                _ => (CToolchain.ForCortexM4() with { Compiler = Find("clang") }).With(
                    "--target=thumbv7em-none-eabihf",
                    $"--ld-path={Find("arm-none-eabi-ld").Command[0]}",
                    "-Wno-unused-command-line-argument"
                ),
            };
            return toolchain.With([words[1], .. Strict]);
        });

    private static ExternalTool Find(string name) =>
        ExternalTool.Find($"DCRCBF_{name.ToUpperInvariant().Replace('-', '_')}", [name], "Install it");
}
