using DcrCbf.IO;
using DcrCbf.Node.Can;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// Tries whether the board empties an MCP2515's two buffers as fast as the drives or sensors that answer the SYNC fill them.
/// </summary>
/// <param name="leastPeriod">For a bit rate, the period in s at which the traffic fits the bus.</param>
internal sealed class SyncAnswerCheck(Scenario scenario, Func<int, double> leastPeriod)
{
    private const string Name = "receive buffers";

    /// <summary>All four drives have sent several heartbeats and states in this many.</summary>
    private const int TrialCycles = 80;

    /// <summary>In s: the most that a scenario may state.</summary>
    private const double LongestPeriod = 0.1;

    private static readonly int[] Bitrates = [1_000_000, 500_000, 250_000, 125_000];

    private readonly ScenarioFile file = scenario.File;

    /// <summary>On it, an overflow is a failure. Null for the board that a timed run has.</summary>
    public BoardTiming? UsualBoard { get; init; }

    /// <summary>On it, an overflow is a warning.</summary>
    public BoardTiming SlowBoard { get; init; } =
        scenario.File.Board.Speed is null ? BoardTiming.Slow : BoardTiming.Of(scenario.File.Board);

    public Finding Judge()
    {
        if (Fits(scenario, SlowBoard))
        {
            const string Fine = "The board takes the answers to a SYNC from the MCP2515 in time.";
            return new Finding(Name, Outcome.Pass, Basis.Estimated, Fine);
        }

        Outcome outcome = Fits(scenario, UsualBoard) ? Outcome.Warn : Outcome.Fail;
        string where = outcome == Outcome.Warn ? " on a slow ESP32" : "";
        string found = $"The answers to a SYNC overflow the MCP2515's two buffers{where}.";
        return new Finding(Name, outcome, Basis.Estimated, $"{found} {Remedy()}");
    }

    private static bool Fits(Scenario tried, BoardTiming? board)
    {
        RunSetup run = tried.File.Run with
        {
            Duration = TrialCycles * tried.File.Period,
            Bus = BusModel.Timed,
            Faults = [],
            Disturbances = [],
            Plant = PlantSetup.Ideal,
        };
        var rig = new Rig(tried, run, keepTrace: false, timing: board);
        rig.Run();
        return rig.Controller.LostFrames == 0;
    }

    private string Remedy()
    {
        const string Polled = "drives.answers = \"polled\"";
        bool pollable = file.CanOpen.Devices.All(device => device.AnswersRemoteRequests);
        if (pollable && file.CanOpen.HasFiles)
        {
            return $"Set {Polled}.";
        }

        string remedy = SlowerBus() ?? "use a CAN controller with a deeper queue, and set can.controller = \"native\"";
        if (file.Drives.UsesValves)
        {
            return $"Sensors cannot be polled, so {remedy}.";
        }

        return pollable
            ? $"Set {Polled} if the drives answer remote requests. If not, {remedy}."
            : $"The drives cannot be polled, so {remedy}.";
    }

    /// <summary>The fastest bus, with the shortest period for it, on which a trial loses no frame.</summary>
    private string? SlowerBus()
    {
        IEnumerable<string> fitting =
            from bitrate in Bitrates
            where bitrate <= file.Can.Bitrate && IsAvailable(bitrate)
            let shortest = Math.Max(file.Period, leastPeriod(bitrate))
            from period in new[] { shortest, 2 * shortest }
            where period <= LongestPeriod && Fits(With(bitrate, period), SlowBoard)
            select $"set can.bitrate = {bitrate} and controller.period = {period.Show(6)}, with run.latency no shorter";
        return fitting.FirstOrDefault();
    }

    private bool IsAvailable(int bitrate) =>
        Mcp2515Timing.Find(file.Can.Crystal, bitrate) != Mcp2515Timing.Impossible
        && file.CanOpen.Devices.All(device => device.RunsAt(bitrate));

    private Scenario With(int bitrate, double period)
    {
        var document = new Table(file.Document);
        Set("can", "bitrate", bitrate);
        Set("controller", "period", period);
        Set("run", "latency", Math.Max(period, file.Latency));
        ScenarioFile changed = ScenarioFile.Parse(TomlWriter.Write(document), file.Path);
        return new Scenario(changed, period == file.Period ? scenario.Tuning : null);

        void Set(string table, string key, double value) =>
            document[table] = new Table(document.GetValueOrDefault(table)?.Value as Table ?? []) { [key] = value };
    }
}
