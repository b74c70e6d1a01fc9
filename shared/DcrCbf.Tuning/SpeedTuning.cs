using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Tuning.Speeds;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>
/// The settings for drives that take a speed. It starts from what lags and torques allow, rehearses, and makes each joint
/// that strays too far or runs too fast gentler. docs/speeds.md explains each rule.
/// </summary>
public sealed class SpeedTuning : FilterTuning
{
    /// <summary>Of one round. No later one gives speed back, so it must not take more than may be needed.</summary>
    private const double SteepestSlowing = 0.7;

    /// <summary>Of its speed limit. Before a rattle slows a joint to less, all joints get smoother commands.</summary>
    private const double WantedSpeed = 0.6;

    /// <summary>No rehearsal finds the very worst: a long campaign can find 1.6 times its straying.</summary>
    private const double StrayingFactor = 1.65;

    /// <summary>The same holds for the speed above the steady one.</summary>
    private const double OvershootFactor = 1.9;

    /// <summary>A derived margin is this many times the needed one.</summary>
    private const double MarginFactor = 1.25;

    /// <summary>Of the range. A joint is made gentler to keep its margin within the first.</summary>
    private const double WantedMargin = 0.04;

    /// <summary>It leaves room for a flexibility that is not stated.</summary>
    private const double LeastMargin = 0.015;

    private const double WidestMargin = 0.2;

    private readonly ScenarioFile scenario;
    private readonly JointPlan[] plans;
    private readonly SpeedRehearsal.Result rehearsal;

    /// <summary>Null until the plans are settled, because gentler braking does nothing against it.</summary>
    private readonly SpeedRehearsal.Result? rebound;

    internal SpeedTuning(ScenarioFile scenario, TuningBasis basis)
        : base(basis)
    {
        this.scenario = scenario;
        plans = PerJoint.Of(i => new JointPlan(scenario, basis, i));
        rehearsal = NewRehearsal().Run([]);
        for (int round = 1; round < MostRounds && !PerJoint.Indices.All(i => Eased(i) == plans[i]); round++)
        {
            plans = PerJoint.Of(Eased);
            rehearsal = NewRehearsal().Run(rehearsal.WorstRuns);
        }

        rebound = NewRehearsal().Rebound();
        Settings = SiteTuning.AddWalls(SettingsWith(Margin), scenario);
    }

    private SpeedTuning(ScenarioFile scenario, SpeedTuning earlier)
        : base(earlier.Basis)
    {
        this.scenario = scenario;
        plans = earlier.plans;
        rehearsal = earlier.rehearsal;
        rebound = earlier.rebound;
        Settings = SiteTuning.AddWalls(SettingsWith(Margin), scenario);
    }

    public override FilterSettings Settings { get; }

    public IReadOnlyList<JointPlan> Plans => plans;

    public override Straying[] Rehearsed => rehearsal.Strayed;

    /// <summary>The most by which each joint ran ahead of what its commands explain.</summary>
    public double[] UncommandedTravel =>
        PerJoint.Of(i => Math.Max(rehearsal.UncommandedTravel[i], rebound!.UncommandedTravel[i]));

    public override double[] NeededMargin => PerJoint.Of(Needed);

    public override double[] SpeedExcursion => PerJoint.Of(i => Math.Max(Rehearsed[i].Speed, 0));

    /// <summary>Smoothing takes one, and a rattle is not always found at once.</summary>
    private int MostRounds => scenario.Envelope.Plant.HasLooseGears ? 7 : 5;

    /// <summary>A link is thrown across its play by the other joints' changes of speed, more than by its own.</summary>
    private bool Rattles =>
        scenario.Envelope.Plant.HasLooseGears
        && PerJoint.Indices.Any(i =>
            !KeepsSpeed(i) && SpeedRoom(i) * plans[i].Speed < WantedSpeed * scenario.Limits.Velocity[i]
        );

    public override FilterTuning WithMarginsOf(ScenarioFile other) => new SpeedTuning(other, this);

    public override double MostSpeed(int joint) => base.MostSpeed(joint) * plans[joint].SpeedFactor;

    public override double SteadySpeed(int joint) => plans[joint].SteadyFactor * plans[joint].Speed;

    public override double SwaySpeed(int joint) =>
        !scenario.Commands.IsValve ? 0 : plans[joint].Give / plans[joint].OwnLag;

    /// <summary>Whether the rehearsal leaves enough room below the most speed.</summary>
    public bool KeepsSpeed(int joint) => SpeedRoom(joint) >= 1;

    /// <summary>
    /// How many times its speed the joint could have. An overshoot falls with the speed, but not that of a link which
    /// rattles in its gear.
    /// </summary>
    private double SpeedRoom(int joint)
    {
        double overshoot = plans[joint].Speed + Rehearsed[joint].Speed - SteadySpeed(joint);
        double reserve = OvershootFactor * Math.Max(overshoot, 0);
        double most = MostSpeed(joint) * scenario.Limits.Velocity[joint];
        return scenario.Envelope.Plant.HasLooseGears
            ? (most - reserve) / SteadySpeed(joint)
            : most / (SteadySpeed(joint) + reserve);
    }

    /// <summary>A load can spring a joint by its give at any time, whether or not a rehearsal has seen that.</summary>
    private double Needed(int joint)
    {
        double usual = StrayingFactor * Math.Max(Rehearsed[joint].Position, plans[joint].Give);

        // The search for a rebound is narrow, and finds more than a long campaign does.
        double strayed = Math.Max(usual, rebound?.Strayed[joint].Position ?? 0);
        return !scenario.HasMargin(joint) ? 0 : (strayed + 6 * Basis.Exposures[joint].PositionNoise) / TripShare;
    }

    private double Margin(int joint) =>
        scenario.Controller.Margin?[joint]
        ?? scenario.Limits.Range(joint)
            * Math.Clamp(MarginFactor * Needed(joint) / scenario.Limits.Range(joint), LeastMargin, WidestMargin);

    /// <summary>The scenario's own margin plays no part, so that taking the needed margin does not change it.</summary>
    private JointPlan Eased(int joint)
    {
        bool strays = MarginFactor * Needed(joint) > WantedMargin * scenario.Limits.Range(joint);
        JointPlan plan = strays ? plans[joint].ApproachingSlower() : plans[joint];
        if (Rattles && !plan.IsSmoothed)
        {
            return plan with { IsSmoothed = true };
        }

        return KeepsSpeed(joint) ? plan : plan.Slowed(Math.Max(0.97 * SpeedRoom(joint), SteepestSlowing));
    }

    private SpeedRehearsal NewRehearsal()
    {
        FilterSettings settings = SettingsWith(i => 0.5 * WantedMargin * scenario.Limits.Range(i));
        settings.Method = BarrierMethod.Dcr;
        return new SpeedRehearsal(scenario, Basis.Survey, settings, plans);
    }

    private FilterSettings SettingsWith(Func<int, double> margin) =>
        new()
        {
            Command = scenario.Commands.Kind,
            Method = scenario.Controller.Method,
            Period = (float)scenario.Period,
            Latency = (float)Math.Min(JointPlan.Latency(scenario), ScenarioFile.MostLatencyPeriods * scenario.Period),
            IterationLimit = scenario.Controller.Iterations ?? SettingsBuilder.GuardedIterations,
            Joints = PerJoint.Of(i => plans[i].Settings(margin(i))),
        };
}
