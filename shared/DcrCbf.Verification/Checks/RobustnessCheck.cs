using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Loops;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Verification.Checks;

/// <summary>Whether the loops forgive a lag that nobody stated, and leave a flexible arm's modes alone.</summary>
internal sealed class RobustnessCheck(Scenario scenario)
{
    private readonly ScenarioFile file = scenario.File;
    private readonly TorqueTuning tuning = scenario.TorqueTuning;

    private double WantedDelayMargin => JointLoop.ForgivenPeriods * file.Period;

    public IEnumerable<Finding> Findings() =>
        tuning.Basis.Mode is { } mode ? [DelayMargin(), Flexibility(mode)] : [DelayMargin()];

    private static string Milliseconds(double time) => $"{(1000 * time).Show(2)} ms";

    private Finding DelayMargin()
    {
        const string Name = "delay margin";
        double[] margins = [.. tuning.Chosen.Loops.Select(loop => loop.DelayMargin)];
        if (margins.Min() >= WantedDelayMargin)
        {
            string fine = $"The loops stay stable with {Milliseconds(margins.Min())} more delay than is stated.";
            return new Finding(Name, Outcome.Pass, Basis.Sampled, fine);
        }

        IEnumerable<string> tight = PerJoint
            .Indices.Where(i => margins[i] < WantedDelayMargin)
            .Select(i => $"{Milliseconds(margins[i])} for {file.QuotedName(i)}");
        string text =
            $"The delay margin that is left is {string.Join(", ", tight)}, where {Milliseconds(WantedDelayMargin)} "
            + $"are wanted. A lag that is not stated can make the arm unstable. {DelayRemedy()}";
        return new Finding(Name, Outcome.Warn, Basis.Sampled, text);
    }

    private string DelayRemedy()
    {
        Candidate forgiving = tuning.Forgiving;
        if (forgiving.Loops.Any(loop => loop.DelayMargin < WantedDelayMargin))
        {
            return "Remove the gains under [controller], or lower them.";
        }

        double[] margins = PerJoint.Of(i =>
            Math.Max(Finding.Up * forgiving.NeededMargin[i], tuning.Settings.Joints[i].Margin)
        );
        bool mends = PerJoint.Indices.All(i =>
            margins[i] < 0.4 * file.Limits.Range(i) && forgiving.KeepsSpeed(i) && forgiving.StartsCalmly(i)
        );
        return mends
            ? $"Set controller.margin = {margins.Show()} for gains that forgive it."
            : "Slower gains would not hold the arm in this envelope. Narrow it, or measure the lags with 'dcrcbf identify'.";
    }

    private Finding Flexibility(FirstMode mode)
    {
        const string Name = "flexibility";
        string named = $"the first mode, at {mode.Hertz.Show(2)} Hz, in which {file.QuotedName(mode.Joint)} gives most";
        if (!tuning.Chosen.Loops.All(loop => loop.StaysBelow(mode)))
        {
            string advice =
                "Remove any gains under [controller]; if there are none, the arm is too soft for torque control.";
            return new Finding(Name, Outcome.Fail, Basis.Sampled, $"The loop can feed {named}. {advice}");
        }

        bool holds = PerJoint.Indices.All(i =>
            tuning.Chosen.NeededMargin[i] <= tuning.Settings.Joints[i].Margin && tuning.Chosen.KeepsSpeed(i)
        );
        return holds
            ? new Finding(Name, Outcome.Pass, Basis.Sampled, $"The loop stays below {named}.")
            : new Finding(
                Name,
                Outcome.Fail,
                Basis.Simulated,
                $"Gains that stay below {named}, are too slow to keep the margins and speeds."
            );
    }
}
