using DcrCbf.Compiler;
using DcrCbf.Compiler.Sources;
using DcrCbf.Compiler.Specialising;
using DcrCbf.Dynamics;
using DcrCbf.Dynamics.Symbolic;
using DcrCbf.Replay;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>A complete board solution for one scenario, laid out as in this repository.</summary>
internal static class FirmwareProject
{
    private const string BoardFolder = "firmware/DcrCbf.Esp32/Generated";

    /// <summary>The on-device tests keep their tape in the board's RAM.</summary>
    private const int StoredMovingCycles = 60;

    private const int MostStoredWords = 28_000;

    /// <summary>The files that depend on the scenario.</summary>
    public static Dictionary<string, string> Generated(Scenario scenario) =>
        new(BoardFiles(scenario)) { ["tests/DcrCbf.DeviceTests/Generated/StoredRun.cs"] = StoredRun(scenario) };

    /// <summary>
    /// Returns the solution file. A source that the user has changed is not overwritten unless forced.
    /// </summary>
    public static string Write(Scenario scenario, string folder, bool force)
    {
        Dictionary<string, string> generated = Generated(scenario);
        KeyValuePair<string, string>[] sources =
        [
            .. ShippedSources.All.Where(file =>
                !file.Key.StartsWith(ShippedSources.Harnesses, StringComparison.Ordinal)
                && !file.Key.StartsWith(NativeProject.Folder, StringComparison.Ordinal)
            ),
        ];
        FrameComparison.RequireSameFrames(scenario);
        ProjectFiles.Write(folder, sources, generated, force);
        return Path.Combine(folder, "firmware", "Board.sln");
    }

    /// <summary>C# files that the solution's projects would compile though this version does not write them.</summary>
    public static IEnumerable<string> Leftovers(Scenario scenario, string folder)
    {
        string[] searched = ["firmware/DcrCbf.Control", "firmware/DcrCbf.Node", BoardFolder];
        HashSet<string> written = [.. ShippedSources.All.Keys, .. BoardFiles(scenario).Keys];
        return searched
            .SelectMany(part => Directory.GetFiles(Path.Combine(folder, part), "*.cs", SearchOption.AllDirectories))
            .Select(path => Path.GetRelativePath(folder, path).Replace('\\', '/'))
            .Where(name => !written.Contains(name) && !name.Contains("/obj/", StringComparison.Ordinal))
            .Order(StringComparer.Ordinal);
    }

    public static string Words(IEnumerable<ushort> words) =>
        string.Concat(words.Chunk(32).Select(line => $"        {string.Join(",", line)},\n"));

    private static Dictionary<string, string> BoardFiles(Scenario scenario)
    {
        CompiledFirmware firmware = scenario.Firmware;
        string[] wanted =
        [
            ConfigurationSources.Model,
            ConfigurationSources.FilterSettings,
            ConfigurationSources.BoardSettings,
        ];
        return new(wanted.Select(name => KeyValuePair.Create($"{BoardFolder}/{name}", firmware.Sources[name])))
        {
            [$"{BoardFolder}/{NodeSource.ClassName}.cs"] = firmware.NodeText,
            [$"{BoardFolder}/RobotFilter.cs"] = firmware.FilterText,
            [$"{BoardFolder}/Board.props"] = BoardProperties(scenario),
        };
    }

    private static string BoardProperties(Scenario scenario) =>
        $"<Project>\n  <PropertyGroup>\n    <CanPort>{scenario.File.Can.Controller}</CanPort>\n  </PropertyGroup>\n</Project>\n";

    /// <summary>What the plain node writes when it is played some words, and in how many cycles.</summary>
    private static (int Checksum, int Cycles) PlayPlainNode(Scenario scenario, ushort[] words)
    {
        var player = new TapePlayer(keepsWrites: true);
        player.Attach(scenario.Firmware.CreatePlainNode(player, player.Spi, player));
        int checksum = 0;
        int cycles = 0;
        for (player.Load(words); player.HasCycle(); cycles++)
        {
            player.Play();
            checksum = player.Fold(checksum);
        }

        return (checksum, cycles);
    }

    private static string StoredRun(Scenario scenario)
    {
        ScenarioFile file = scenario.File;
        RunSetup run = file.Run with { Duration = StoredMovingCycles * file.Period, Faults = [] };

        // At a short period the boot alone fills the tape, and the test then covers no more than that.
        ushort[] words = BoardTape.Record(scenario, run, BusModel.Ideal).Reels(MostStoredWords).First();
        (int checksum, int cycles) = PlayPlainNode(scenario, words);
        int movingCycles = Math.Min(cycles, StoredMovingCycles);
        long instructions = CycleLoad
            .Of(scenario, run)
            .Take((cycles - movingCycles)..cycles)
            .Where(cycle => cycle.Controlling)
            .Sum(cycle => cycle.Instructions(file.Site));
        string start = string.Join(", ", file.Run.Start.Narrow().Select(StraightLineWriter.Literal));
        return $$"""
            // <auto-generated/>
            // Written by dcrcbf: a start and the first motion, as the simulated board saw them.
            namespace DcrCbf.Generated;

            internal static class StoredRun
            {
                public const int Checksum = {{checksum}};
                public const int FirstMovingCycle = {{cycles - movingCycles}}, MovingCycles = {{movingCycles}};
                public const int MovingInstructions = {{instructions}};

                public static float[] Start() => new float[] { {{start}} };

                public static ushort[] Tape() => new ushort[]
                {
            {{Words(words)}}    };
            }

            """;
    }
}
