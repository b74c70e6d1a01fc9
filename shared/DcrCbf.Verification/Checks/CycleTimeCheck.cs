using DcrCbf.IO;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// The usual cycle has to fit the period. That the worst one, with the QP at its bound, may not is a warning. Unless
/// the board's speed has been measured, the first is tried on a middling board and the second on the slowest.
/// </summary>
public sealed class CycleTimeCheck(Scenario scenario)
{
    private const string Name = "cycle time";
    private const int TrialCycles = 150;

    /// <summary>A suggested period is this much longer than the worst cycle.</summary>
    private const double Headroom = 1.1;

    /// <summary>
    /// Where answers are lost, it is this much longer than the present one, and so is the wait for them.
    /// </summary>
    private const double Patience = 1.5;

    private readonly ScenarioFile file = scenario.File;

    private BoardTiming UsualBoard => BoardTiming.Of(file.Board);

    private BoardTiming WorstBoard => WithTheQpAtItsBound(BoardTiming.SlowestOf(file.Board));

    private RunSetup TrialRun =>
        file.Run with
        {
            Duration = TrialCycles * file.Period,
            Bus = BusModel.Timed,
            Faults = [],
            Disturbances = [],
            Plant = PlantSetup.Ideal,
        };

    private CycleLoad[] Loads => field ??= [.. CycleLoad.Of(scenario, TrialRun).Where(cycle => cycle.Controlling)];

    public Finding Judge()
    {
        Trial usual = Try(UsualBoard);
        Trial worst = Try(WorstBoard);
        if (usual.KeepsUp && worst.KeepsUp)
        {
            return new Finding(Name, Outcome.Pass, Basis.Estimated, Describe(usual, worst.LongestCycle));
        }

        // A trial ends at its first overrun, which need not be its longest cycle.
        double waiting = Math.Max(usual.LongestCycle - BusyTime(UsualBoard), 0);
        double worstCycle = Math.Max(worst.LongestCycle, waiting + BusyTime(WorstBoard));
        Outcome outcome = usual.KeepsUp ? Outcome.Warn : Outcome.Fail;

        // A period for the slowest board can be too long for the arm, so a failure is first mended for the usual one.
        bool fitsSlowest = usual.KeepsUp || file.Board.Speed is not null;
        double cycleToFit = fitsSlowest ? worstCycle : waiting + BusyTime(WithTheQpAtItsBound(UsualBoard));
        return new Finding(
            Name,
            outcome,
            Basis.Estimated,
            $"{Describe(usual, worstCycle)} {Remedy(usual, cycleToFit)}"
        );
    }

    private static string Milliseconds(double seconds) => (1000 * seconds).Show(2);

    private BoardTiming WithTheQpAtItsBound(BoardTiming board) =>
        board with
        {
            QpIterations = scenario.Tuning.Settings.IterationLimit,
        };

    private string Describe(Trial usual, double worstCycle)
    {
        (string usualBoard, string worstBoard) = file.Board switch
        {
            { IsNative: true } => ("as native code on a middling ESP32", " on one that is four times slower"),
            { Speed: null } => ("on a middling ESP32", " on the slowest that has been reported"),
            _ => ("at the board's measured speed", ""),
        };
        string losses = usual.LostAnswers > 0 ? $" {usual.LostAnswers} answers come too late or are lost." : "";
        string hardest = file.Commands.IsTorque ? "the QP at its bound" : "the hardest step";
        return $"A cycle takes up to {Milliseconds(usual.LongestCycle)} of {(1000 * file.Period).Show()} ms "
            + $"{usualBoard}, and {Milliseconds(worstCycle)} with {hardest}{worstBoard}.{losses}";
    }

    private string Remedy(Trial usual, double cycle)
    {
        if (usual.LostAnswers > 0 && file.Supervisor.AnswerTimeout is not null)
        {
            return "Remove supervisor.answer_timeout.";
        }

        double needed = Headroom * cycle;
        double period = Math.Ceiling(1000 * (needed > file.Period ? needed : Patience * file.Period)) / 1000;
        bool mayBeMeasured = file.Board is { IsNative: false, Speed: null };
        string measure = mayBeMeasured ? ", or run the on-device tests and set the board.speed that they print" : "";
        bool isSlowSpi = file.Board is { IsNative: false, SpiClock: < BoardOptions.UsualSpiClock };
        string clock = isSlowSpi ? " A higher board.spi_clock also helps." : "";
        string native =
            file.Site.HasWalls && !file.Board.IsNative ? " With board.build = \"native\", walls cost little time." : "";
        return period > ControllerOptions.LongestPeriod
            ? $"No period is that long. Lower controller.iterations{measure}.{clock}{native}"
            : $"Set controller.period = {period.Show()}, with run.latency no shorter{measure}.{clock}{native}";
    }

    /// <summary>In s: the busiest cycle on a board, without its waits for the CAN bus.</summary>
    private double BusyTime(BoardTiming board)
    {
        long transfers = Loads
            .Select(cycle => cycle.Transfers * board.Transfer + cycle.SpiBytes * BoardTiming.SpiByte(file.Board))
            .DefaultIfEmpty()
            .Max();
        return Clock.Seconds(transfers + board.ControlStep(file.Site));
    }

    /// <summary>Starts the run on the timed bus, with the driver and the chip's model in the loop.</summary>
    private Trial Try(BoardTiming board)
    {
        var rig = new Rig(scenario, TrialRun, keepTrace: false, timing: board);
        CycleTimer timer = rig.Node.Timer;
        int longestEnabled = 0;
        int harmlessOverruns = 0;
        while (!rig.Machine.Finished)
        {
            // An overrun does no harm until the drives are enabled.
            if (rig.Node.Sequencer.DrivesEnabled || longestEnabled > 0)
            {
                longestEnabled = Math.Max(longestEnabled, timer.Duration);
            }
            else
            {
                harmlessOverruns = timer.Overruns;
            }

            rig.Cycle();
        }

        int longestMicroseconds = longestEnabled > 0 ? longestEnabled : timer.Worst;
        bool overflowHarms = rig.Controller.LostFrames > 0 && rig.Node.Sequencer.Fault != FaultCode.None;
        bool losesFrames = rig.Node.LostAnswers > 0 || overflowHarms;
        bool keepsUp = timer.Overruns == harmlessOverruns && !losesFrames && rig.Machine.Plant.HasBegun;
        return new Trial(longestMicroseconds / 1e6, rig.Node.LostAnswers, keepsUp);
    }

    /// <param name="LongestCycle">In s.</param>
    private sealed record Trial(double LongestCycle, int LostAnswers, bool KeepsUp);
}
