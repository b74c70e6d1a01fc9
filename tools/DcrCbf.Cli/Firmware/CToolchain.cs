namespace DcrCbf.Cli.Firmware;

/// <summary>A C compiler with its options, and the emulator for what it builds, if that needs one.</summary>
internal sealed record CToolchain(ExternalTool Compiler, string[] Options, ExternalTool? Emulator = null)
{
    /// <summary>The language, and the flag that keeps the generated code's bits.</summary>
    public static readonly string[] Exact = ["-std=c99", "-ffp-contract=off"];

    private static readonly string[] CortexM4 =
    [
        "-mcpu=cortex-m4",
        "-mthumb",
        "-mfpu=fpv4-sp-d16",
        "-mfloat-abi=hard",
        "-ffreestanding",
        "-nostdlib",
    ];

    /// <summary>The first line of what the compiler says of itself.</summary>
    public string Version => Compiler.Run(["--version"]).Output.Split('\n')[0].Trim();

    public static CToolchain ForThisComputer() => new(ExternalTool.CCompiler(), [.. Exact, "-O2"]);

    public static CToolchain ForCortexM4() =>
        new(ExternalTool.ArmCompiler(), [.. Exact, .. CortexM4, "-O2"], ExternalTool.ArmEmulator());

    /// <summary>Later options overrule earlier ones.</summary>
    public CToolchain With(params string[] options) => this with { Options = [.. Options, .. options] };
}
