using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.Loops;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>One pace with one set of gains, and the margins and speeds that follow from them.</summary>
public sealed class Candidate
{
    /// <summary>No rehearsal finds the very worst, so a position's straying in it counts this many times.</summary>
    private const double PositionFactor = 1.6;

    /// <summary>Of the range.</summary>
    private const double WidestMargin = 0.2;

    /// <summary>The share of its limit that a joint's speed is planned to stay below.</summary>
    private const double PlannedSpeed = 1.075;

    /// <summary>Of its limit: what the disturbance may give a joint before it is estimated. The operator adds the rest.</summary>
    private const double MostStartSpeed = 0.9;

    private readonly TuningBasis basis;
    private ScenarioFile scenario;

    /// <param name="knownRuns">The worst of an earlier candidate's rehearsal.</param>
    internal Candidate(
        ScenarioFile scenario,
        TuningBasis basis,
        MotionPlan plan,
        JointLoop[] loops,
        Genes[] knownRuns,
        bool thorough
    )
    {
        Thorough = thorough;
        this.scenario = scenario;
        this.basis = basis;
        Plan = plan;
        Loops = loops;
        Stable = PerJoint.Of(i => loops[i].IsStable);
        bool canRehearse = IsGuarded && !Stable.Contains(false);
        (Rehearsed, WorstRuns) = canRehearse ? Rehearse(knownRuns) : (PerJoint.Of(_ => Straying.None), []);
        NeededMargin = PerJoint.Of(i => MarginNeededWith(loops[i], i));
        SpeedExcursion = PerJoint.Of(i => SpeedExcursionWith(loops[i], i));
    }

    public MotionPlan Plan { get; }

    public JointLoop[] Loops { get; }

    public bool[] Stable { get; }

    public Straying[] Rehearsed { get; }

    /// <summary>The least at which no run inside the envelope should come to the trip position.</summary>
    public double[] NeededMargin { get; }

    /// <summary>How far past its speed barrier each joint can get.</summary>
    public double[] SpeedExcursion { get; }

    /// <summary>Whether every joint keeps its margin and its speed.</summary>
    internal bool Fits => PerJoint.Indices.All(i => WouldFit(i, Loops[i]));

    internal bool Thorough { get; }

    internal Genes[] WorstRuns { get; }

    private ControllerOptions Options => scenario.Controller;

    private JointLimits Limits => scenario.Limits;

    /// <summary>How many times a speed's straying in the rehearsal counts.</summary>
    private double SpeedFactor => basis.HasLightPoses ? 1.9 : 1.6;

    /// <summary>
    /// A derived margin is this many times the needed one. The worst at a light pose takes a rare meeting of that pose
    /// and a boundary, which a rehearsal is more likely to miss.
    /// </summary>
    private double MarginFactor => basis.HasLightPoses ? 2.1 : 1.5;

    private bool IsGuarded => Options.Profile == Profile.Guarded;

    /// <summary>Neither negligible nor more than a fifth of the range.</summary>
    public double Margin(int i) =>
        Options.Margin?[i]
        ?? Math.Clamp(MarginFactor * NeededMargin[i], LeastMargin(i), WidestMargin * Limits.Range(i));

    /// <summary>The barrier is set back by as much of its excursion as would pass the planned speed.</summary>
    public double Speed(int i) =>
        Options.Speed?[i]
        ?? Math.Clamp(PlannedSpeed * Limits.Velocity[i] - SpeedExcursion[i], LeastSpeed(i), Plan.Speed[i]);

    /// <summary>Whether the speed barrier can be set back far enough.</summary>
    public bool KeepsSpeed(int i) => SpeedExcursion[i] <= SpeedRoom(i);

    /// <summary>Whether the joint stays below its speed limit while the observer converges.</summary>
    public bool StartsCalmly(int i) => StartsCalmly(i, Loops[i]);

    public FilterSettings Settings() => new SettingsBuilder(scenario, basis, Plan, Loops).Build(Margin, Speed);

    /// <summary>
    /// Whether a joint would keep its margin and its speed with other gains, as far as can be foreseen.
    /// </summary>
    internal bool WouldFit(int i, JointLoop loop)
    {
        double margin = Options.Margin?[i] ?? WidestMargin * Limits.Range(i);
        return MarginNeededWith(loop, i) <= margin
            && SpeedExcursionWith(loop, i) <= SpeedRoom(i)
            && StartsCalmly(i, loop);
    }

    internal Candidate WithMarginsOf(ScenarioFile other)
    {
        var same = (Candidate)MemberwiseClone();
        same.scenario = other;
        return same;
    }

    private bool StartsCalmly(int i, JointLoop loop) => loop.StartSpeed() <= MostStartSpeed * Limits.Velocity[i];

    private double SpeedRoom(int i) => PlannedSpeed * Limits.Velocity[i] - LeastSpeed(i);

    private double LeastMargin(int i) => Math.Min(0.02, 0.01 * Limits.Range(i));

    private double LeastSpeed(int i) => Math.Min(Plan.Speed[i], Limits.Velocity[i] / 3);

    /// <summary>
    /// The scenario's own margin and method play no part, so that taking the needed margin does not change it.
    /// </summary>
    private (Straying[], Genes[]) Rehearse(Genes[] knownRuns)
    {
        FilterSettings settings = new SettingsBuilder(scenario, basis, Plan, Loops).Build(LeastMargin, i =>
            Plan.Speed[i]
        );
        settings.Method = BarrierMethod.Dcr;
        return new Rehearsal(scenario, settings, Loops.Min(loop => loop.UnstatedLag)).Run(knownRuns, Thorough);
    }

    private double MarginNeededWith(JointLoop loop, int i)
    {
        if (!scenario.HasMargin(i))
        {
            return 0;
        }

        // The cautious start holds up to the braking in reserve, and the model's error takes its share of that.
        double disturbanceShare = scenario.Envelope.Disturbance.Total(i) / Math.Max(basis.StartDisturbance[i], 1e-12);
        double startReserve = IsGuarded ? disturbanceShare * Plan.Braking[i] : 0;
        double rehearsed = PositionFactor * RehearsedPosition(i) * Math.Pow(Softening(loop, i), 2);
        return Stable[i]
            ? (rehearsed + loop.PositionExcursion(startReserve)) / FilterTuning.TripShare
            : double.PositiveInfinity;
    }

    /// <summary>What throws a joint past its speed barrier could as well meet it at its boundary.</summary>
    private double RehearsedPosition(int i) =>
        Math.Max(Rehearsed[i].Position, 0.4 * Rehearsed[i].Speed / Loops[i].Gains.Lambda1);

    private double SpeedExcursionWith(JointLoop loop, int i) =>
        Stable[i] && IsGuarded ? SpeedFactor * Rehearsed[i].Speed * Softening(loop, i) + loop.SpeedExcursion() : 0;

    /// <summary>How many times slower than the rehearsed loop another is.</summary>
    private double Softening(JointLoop loop, int i) => Loops[i].Gains.Lambda2 / loop.Gains.Lambda2;
}
