using DcrCbf.IO;
using DcrCbf.Node.Supervision;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Checks;

/// <summary>A board of middling speed has to keep up with the period. That a slow one would not is a warning.</summary>
internal sealed class CycleTimeCheck(Scenario scenario)
{
    private const string Name = "cycle time";
    private const int TrialCycles = 150;

    private readonly ScenarioFile file = scenario.File;

    public Finding Judge()
    {
        Trial middling = Try(BoardTiming.Middling);
        Trial slow = Try(BoardTiming.Slow);
        string found =
            $"Without the QP a cycle takes up to {(1000 * middling.WorstCycle).Show(2)} "
            + $"of {(1000 * file.Period).Show()} ms on a middling ESP32 "
            + $"and {(1000 * slow.WorstCycle).Show(2)} on a slow one. {middling.LostFrames} frames are lost.";
        if (middling.KeepsUp && slow.KeepsUp)
        {
            return new Finding(Name, Outcome.Pass, Basis.Estimated, found);
        }

        Outcome outcome = middling.KeepsUp ? Outcome.Warn : Outcome.Fail;
        return new Finding(Name, outcome, Basis.Estimated, $"{found} {Remedy(middling, slow)}");
    }

    private string Remedy(Trial middling, Trial slow)
    {
        if (middling.LostFrames > 0 && file.Supervisor.AnswerTimeout is not null)
        {
            return "Remove supervisor.answer_timeout.";
        }

        // A fifth more than is needed, in whole milliseconds.
        double needed = Math.Max(slow.WorstCycle, Math.Max(file.Period, 0.009));
        double period = Math.Ceiling(1200 * needed) / 1000;
        return $"Set controller.period = {period.Show()}, with run.latency no shorter.";
    }

    /// <summary>Starts the run on the timed bus, with the driver and the chip's model in the loop.</summary>
    private Trial Try(BoardTiming board)
    {
        RunSetup run = file.Run with
        {
            Duration = TrialCycles * file.Period,
            Bus = BusModel.Timed,
            Faults = [],
            Disturbances = [],
            Plant = PlantSetup.Ideal,
        };
        var rig = new Rig(scenario, run, keepTrace: false, timing: board);
        CycleTimer timer = rig.Node.Timer;
        int worstEnabled = 0;
        int harmlessOverruns = 0;
        while (!rig.Machine.Finished)
        {
            // An overrun does no harm until the drives are enabled.
            if (rig.Node.Sequencer.DrivesEnabled || worstEnabled > 0)
            {
                worstEnabled = Math.Max(worstEnabled, timer.Duration);
            }
            else
            {
                harmlessOverruns = timer.Overruns;
            }

            rig.Cycle();
        }

        int worstMicroseconds = worstEnabled > 0 ? worstEnabled : timer.Worst;
        int lost = rig.Controller.LostFrames + rig.Node.LostAnswers;
        bool keepsUp = timer.Overruns == harmlessOverruns && lost == 0 && rig.Machine.Plant.HasBegun;
        return new Trial(worstMicroseconds / 1e6, lost, keepsUp);
    }

    /// <param name="WorstCycle">In s.</param>
    private sealed record Trial(double WorstCycle, int LostFrames, bool KeepsUp);
}
