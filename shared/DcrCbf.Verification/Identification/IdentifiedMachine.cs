using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>All that a log shows of a machine, or why it shows too little.</summary>
public sealed class IdentifiedMachine
{
    /// <summary>With fewer windows, a joint's errors cannot be told from its unknowns.</summary>
    private const int LeastWindows = 12;

    private readonly ScenarioFile scenario;
    private readonly List<string> refusals = [];
    private readonly List<string> warnings = [];

    public IdentifiedMachine(ScenarioFile scenario, MotionLog log)
    {
        this.scenario = scenario;
        var balance = new TorqueBalance(scenario, log);
        Windows[] windows = PerJoint.Of(i => Windows.For(balance.Motion[i], log));
        SlidingCycles = PerJoint.Of(i => balance.Motion[i].Slides.Count(slides => slides));
        foreach (int i in PerJoint.Indices.Where(i => windows[i].Count < LeastWindows))
        {
            refusals.Add(
                $"Joint {scenario.QuotedName(i)} moves too little to show its rotor, friction, lag or noise: "
                    + $"it slides for {(SlidingCycles[i] * log.Period).Show()} s while the node is running."
            );
        }

        if (Passed)
        {
            Fit(log, new DynamicsFit(scenario, balance, windows));
        }
    }

    public bool Passed => refusals.Count == 0;

    /// <summary>Why the log cannot be used. Empty where it can.</summary>
    public IReadOnlyList<string> Refusals => refusals;

    public IReadOnlyList<string> Warnings => warnings;

    /// <summary>In the keys' units. Of a refused log, only the keys that it does show.</summary>
    public IReadOnlyList<FittedValue> Values { get; private set; } = [];

    /// <summary>Null where the log says nothing of the sensors.</summary>
    public bool? DifferencedVelocity { get; private set; }

    /// <summary>For each joint, the cycles that the fit could use.</summary>
    public int[] SlidingCycles { get; }

    /// <summary>The root mean square of the torque that the fit leaves over. Null without a fit.</summary>
    public double[]? UnexplainedTorque { get; private set; }

    /// <summary>By key, one estimate or one for each joint.</summary>
    public ILookup<string, Estimate> Estimates => Values.ToLookup(value => value.Key, value => value.Estimate);

    private void Fit(MotionLog log, DynamicsFit dynamics)
    {
        UnexplainedTorque = dynamics.Unexplained;
        var judge = new Excitation(scenario, log, dynamics);
        List<FittedValue> values = [.. judge.DynamicsValues()];
        SensorFit? sensors = log.HoldsReadings ? new SensorFit(scenario, log, dynamics) : null;
        values.AddRange(sensors is null ? [] : Excitation.SensorValues(sensors));

        ILookup<string, FittedValue> unexcited = values.Where(value => !value.Excited).ToLookup(value => value.Key);
        refusals.AddRange(unexcited.Select(DescribeUnexcited));
        refusals.AddRange(values.Where(IsImpossible).Select(DescribeImpossible));
        WarnOfMasses(dynamics.Result);

        // Without clear accelerations the fit follows the noise, and then no interval is honest.
        if (!unexcited.Contains(Keys.RotorInertia) && !values.Any(IsImpossible))
        {
            IEnumerable<FittedValue> shown = values.Where(value => !unexcited.Contains(value.Key));
            Values = [.. shown.Select(value => value with { Estimate = value.Estimate.AtLeastZero() })];
            DifferencedVelocity = sensors?.DifferencedVelocity;
        }
    }

    /// <summary>Chance puts one interval in forty below zero, but hardly by as much again as it is wide.</summary>
    private static bool IsImpossible(FittedValue value) =>
        value.Excited && value.Estimate.High < -2 * value.Estimate.Doubt;

    private string DescribeUnexcited(IGrouping<string, FittedValue> values) =>
        $"The log does not excite {values.Key}{OfJoints(values)} enough.";

    private string DescribeImpossible(FittedValue value)
    {
        string suspects =
            value.Key == Keys.ActuatorLag
                ? "Is run.latency too long?"
                : "Are the robot file's masses, the [drives] table and the drives' torque constants right?";
        return $"The log contradicts the scenario: {value.Key}{OfJoints([value])} would have to be "
            + $"{value.Estimate.Value.Show()}. {suspects}";
    }

    private string OfJoints(IEnumerable<FittedValue> values)
    {
        string[] names = [.. values.Select(value => value.Joint).OfType<int>().Select(scenario.QuotedName)];
        return names.Length == 0 ? "" : $" of {string.Join(", ", names)}";
    }

    private void WarnOfMasses(Regression fit)
    {
        foreach (int i in PerJoint.Indices)
        {
            Estimate error = fit.Estimate(Unknowns.MassError(i));
            double allowed = scenario.Envelope.Plant.MassError[i];
            if (Math.Abs(error.Value) - error.Doubt > allowed)
            {
                warnings.Add(
                    $"the link of joint {scenario.QuotedName(i)} seems to have a mass error of {error.Value.Show(2)}, "
                        + $"and the intervals assume envelope.mass_error = {allowed.Show(2)}. Raise that, or correct "
                        + "the robot file or the drive's torque constant, and identify again."
                );
            }
        }
    }
}
