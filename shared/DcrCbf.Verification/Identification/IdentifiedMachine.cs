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
        SlidingCycles = PerJoint.Of(i => balance.Motion[i].Slides.Count(slides => slides));
        if (scenario.Commands.IsTorque)
        {
            FitTorques(log, balance);
        }
        else
        {
            FitSpeeds(log, balance);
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

    /// <summary>For each joint, the cycles in which it surely moves one way.</summary>
    public int[] SlidingCycles { get; }

    /// <summary>The root mean square of the torque that the fit leaves over. Null without such a fit.</summary>
    public double[]? UnexplainedTorque { get; private set; }

    /// <summary>The same for servos and valves, of the speed.</summary>
    public double[]? UnexplainedSpeed { get; private set; }

    /// <summary>By key, one estimate or one for each joint.</summary>
    public ILookup<string, Estimate> Estimates => Values.ToLookup(value => value.Key, value => value.Estimate);

    /// <summary>Chance puts one interval in forty below the least value, but hardly by as much again as it is wide.</summary>
    private static bool IsImpossible(FittedValue value) =>
        value.Excited && value.Estimate.High < Keys.Least(value.Key) - 2 * value.Estimate.Doubt;

    private void FitTorques(MotionLog log, TorqueBalance balance)
    {
        Windows[] windows = PerJoint.Of(i => Windows.For(balance.Motion[i], balance.Motion[i].Slides, log));
        if (!HasEnough(windows, log, "its rotor, friction, lag or noise"))
        {
            return;
        }

        var dynamics = new DynamicsFit(scenario, balance, windows);
        UnexplainedTorque = dynamics.Unexplained;
        SensorFit? sensors = log.HoldsReadings ? new SensorFit(scenario, log, dynamics) : null;
        FittedValue[] values =
        [
            .. new Excitation(scenario, log, dynamics).DynamicsValues(),
            .. sensors is null ? [] : Excitation.SensorValues(sensors),
        ];
        Judge(values, Keys.RotorInertia);
        WarnOfMasses(dynamics.Result);
        DifferencedVelocity = Values.Count > 0 ? sensors?.DifferencedVelocity : null;
    }

    private void FitSpeeds(MotionLog log, TorqueBalance torques)
    {
        var loads = new JointLoads(scenario, torques);
        SpeedBalance[] balances = PerJoint.Of(i => new SpeedBalance(scenario, log, i, torques.Motion[i], loads));
        Windows[] windows = PerJoint.Of(i => Windows.For(torques.Motion[i], balances[i].Holds, log));
        if (!HasEnough(windows, log, "its lag or speed, with a load well below its effort"))
        {
            return;
        }

        SpeedFit[] fits = PerJoint.Of(i => new SpeedFit(scenario, log, i, balances[i], windows[i]));
        UnexplainedSpeed = PerJoint.Of(i => fits[i].Unexplained);
        Judge(
            [.. fits.SelectMany(fit => fit.Values).GroupBy(value => value.Key).SelectMany(key => key)],
            Keys.SpeedLag
        );
        if (Passed && scenario.Commands.IsValve)
        {
            WarnOfDeadbands(fits);
        }
    }

    /// <summary>Refuses each joint that has too few windows.</summary>
    private bool HasEnough(Windows[] windows, MotionLog log, string sought)
    {
        foreach (int i in PerJoint.Indices.Where(i => windows[i].Count < LeastWindows))
        {
            refusals.Add(
                $"Joint {scenario.QuotedName(i)} moves too little to show {sought}: "
                    + $"it slides for {(SlidingCycles[i] * log.Period).Show()} s while the node is running."
            );
        }

        return Passed;
    }

    /// <param name="keystone">
    /// The key that needs clear accelerations. Without those the fit follows the noise, and no interval is honest.
    /// </param>
    private void Judge(FittedValue[] values, string keystone)
    {
        ILookup<string, FittedValue> unexcited = values.Where(value => !value.Excited).ToLookup(value => value.Key);
        refusals.AddRange(unexcited.Select(DescribeUnexcited));
        refusals.AddRange(values.Where(IsImpossible).Select(DescribeImpossible));
        if (!unexcited.Contains(keystone) && !values.Any(IsImpossible))
        {
            Values =
            [
                .. from value in values
                where !unexcited.Contains(value.Key)
                select value with
                {
                    Estimate = value.Estimate.AtLeast(Keys.Least(value.Key)),
                },
            ];
        }
    }

    private string DescribeUnexcited(IGrouping<string, FittedValue> values) =>
        $"The log does not excite {values.Key}{OfJoints(values)} enough.";

    private string DescribeImpossible(FittedValue value)
    {
        string suspects = value.Key switch
        {
            Keys.ActuatorLag or Keys.SpeedLag => "Is run.latency too long?",
            _ when scenario.Commands.IsTorque =>
                "Are the robot file's masses, the [drives] table and the drives' torque constants right?",
            _ => "Are drives.sign, and the units of the commands and the readings, right?",
        };
        return $"The log contradicts the scenario: {value.Key}{OfJoints([value])} would have to be "
            + $"{value.Estimate.Value.Show()}. {suspects}";
    }

    private string OfJoints(IEnumerable<FittedValue> values)
    {
        string[] names = [.. values.Select(value => value.Joint).OfType<int>().Select(scenario.QuotedName)];
        return names.Length == 0 ? "" : $" of {string.Join(", ", names)}";
    }

    private void WarnOfDeadbands(SpeedFit[] fits)
    {
        foreach (int i in PerJoint.Indices)
        {
            Estimate[] both = fits[i].Deadbands;
            if (Math.Abs(both[0].Value - both[1].Value) > both[0].Doubt + both[1].Doubt)
            {
                warnings.Add(
                    $"the valve of joint {scenario.QuotedName(i)} has a deadband of {both[0].Value.Show(2)} toward the "
                        + $"upper limit and of {both[1].Value.Show(2)} toward the lower. The key takes the smaller, "
                        + "so slow commands will not move the joint the other way. Trim the valve if it allows that."
                );
            }
        }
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
