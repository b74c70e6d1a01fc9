using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>A recorded tape, built into assemblies for nanoCLR, which can read no file.</summary>
internal sealed class TapeProgram : IDisposable
{
    /// <summary>An assembly holds 64 KB of data.</summary>
    private const int ReelWords = 30_000;

    /// <summary>nanoCLR loads 64 assemblies.</summary>
    private const int MostReels = 58;

    private const string LastWords = "End of tape";

    private readonly Interpreter interpreter = new();
    private readonly NanoAssembly[] libraries;
    private readonly NanoBuilder builder;
    private int programs;

    public TapeProgram(Scenario scenario, BusModel bus)
    {
        Tape = BoardTape.Record(scenario, scenario.File.Run, bus, MostReels * (ReelWords - 2000));
        builder = new NanoBuilder();
        try
        {
            NanoAssembly[] core = NanoPackages.Resolve(NanoPackages.Core);
            var reels = Tape.Reels(ReelWords).ToArray();
            libraries = [.. core, .. new NanoAssembly[reels.Length]];
            Parallel.For(
                0,
                reels.Length,
                new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount },
                i =>
                    libraries[i + 1] = builder.Build(
                        $"Reel{i}",
                        [
                            new(
                                "Reel.cs",
                                $"public static class Reel{i} {{ public static ushort[] Words() => new ushort[] {{ {FirmwareProject.Words(reels[i])} }}; }}"
                            ),
                        ],
                        core,
                        executable: false
                    )
            );
        }
        catch
        {
            builder.Dispose();
            throw;
        }
    }

    public BoardTape Tape { get; }

    /// <summary>The lines that a harness printed as its results.</summary>
    public static string[] Results(string output) =>
        [.. output.Split('\n').Where(line => line.StartsWith('>')).Select(line => line[1..].Trim())];

    /// <summary>Builds and runs the firmware and its tape player with a call into a harness, whose first argument is the tape.</summary>
    public string Run(
        IEnumerable<KeyValuePair<string, string>> firmware,
        string method,
        string moreArguments = "",
        (ExternalTool, string[])? wrapper = null
    )
    {
        string reels = string.Join(", ", libraries.Skip(1).Select(reel => $"{reel.Name}.Words()"));
        string main = $$"""
            static class Program
            {
                static void Main()
                {
                    DcrCbf.Cli.Harness.{{method}}(new ushort[][] { {{reels}} }{{moreArguments}});
                    System.Console.WriteLine("{{LastWords}}");
                }
            }
            """;
        NanoAssembly program = builder.Build(
            $"Program{Interlocked.Increment(ref programs)}",
            [.. firmware, .. ShippedSources.In("harness/"), new("Program.cs", main)],
            libraries,
            executable: true
        );
        return interpreter.Run([.. libraries, program], LastWords, wrapper);
    }

    public void Dispose() => builder.Dispose();
}
