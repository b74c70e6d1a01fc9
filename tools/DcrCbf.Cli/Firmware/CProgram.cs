using System.Runtime.InteropServices;
using SourceFile = System.Collections.Generic.KeyValuePair<string, string>;

namespace DcrCbf.Cli.Firmware;

/// <summary>Generated C with one of the harnesses, built. It reads 16-bit words and writes others.</summary>
internal sealed class CProgram : IDisposable
{
    private const string HarnessFolder = $"{ShippedSources.Harnesses}C/";
    private const string Failed = "the compiled C did not run to its end";

    /// <summary>qemu-user cannot start an M-profile processor. This one runs the same instructions.</summary>
    private static readonly string[] Processor = ["-cpu", "cortex-a7"];

    private readonly ScratchFolder folder = new();
    private readonly CToolchain toolchain;

    /// <param name="generated">The C file whose instructions are counted.</param>
    /// <param name="harness">The files around it, with the function harness_run.</param>
    public CProgram(CToolchain toolchain, string generated, params SourceFile[] harness)
    {
        this.toolchain = toolchain;
        string platform = toolchain.Emulator is null ? "hosted.c" : "cortex_m4.c";
        try
        {
            Build(generated, [.. harness, Harness("harness.h"), Harness("words.c"), Harness(platform)]);
        }
        catch
        {
            folder.Dispose();
            throw;
        }
    }

    /// <summary>The generated file alone, compiled.</summary>
    public string ObjectFile => folder["generated.o"];

    private string Executable => folder["program"];

    public static SourceFile Harness(string name) => Shipped(HarnessFolder + name);

    public static SourceFile Shipped(string path) => new(Path.GetFileName(path), ShippedSources.All[path]);

    public static ushort[] Words<T>(params T[] values)
        where T : struct => MemoryMarshal.Cast<T, ushort>(values).ToArray();

    public ushort[] Run(ushort[] input)
    {
        string[] files = Files(input);
        _ = toolchain.Emulator is { } emulator
            ? emulator.Require(Failed, [.. Processor, Executable, .. files])
            : ExternalTool.At(Executable).Require(Failed, files);
        return Words(File.ReadAllBytes(files[1]));
    }

    /// <summary>Runs it on the emulator. Returns the generated code's instructions before each mark.</summary>
    public List<long> Count(ushort[] input)
    {
        var log = new EmulatorLog();
        toolchain.Emulator!.Require(
            Failed,
            [.. Processor, .. EmulatorLog.Options, Executable, .. Files(input)],
            log.Read
        );
        return log.Counts;
    }

    public void Dispose() => folder.Dispose();

    private string[] Files(ushort[] input)
    {
        File.WriteAllBytes(folder["input"], MemoryMarshal.AsBytes(input.AsSpan()));
        return [folder["input"], folder["output"]];
    }

    private void Build(string generated, SourceFile[] around)
    {
        const string Refused = "the generated C was not compiled";
        foreach ((string name, string text) in around.Append(new("generated.c", generated)))
        {
            File.WriteAllText(folder[name], text);
        }

        IEnumerable<string> others = around.Select(file => folder[file.Key]).Where(path => path.EndsWith('c'));
        toolchain.Compiler.Require(Refused, [.. toolchain.Options, "-c", folder["generated.c"], "-o", ObjectFile]);
        toolchain.Compiler.Require(Refused, [.. toolchain.Options, ObjectFile, .. others, "-o", Executable]);
    }
}
