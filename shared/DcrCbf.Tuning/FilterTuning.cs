using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Tuning;

/// <summary>Derives the filter's settings from the robot and the envelope. docs/method.md explains each rule.</summary>
public sealed class FilterTuning
{
    /// <summary>The barriers plan on this share of the available deceleration; the rest corrects errors.</summary>
    private const double BrakingShare = 0.85;

    /// <summary>
    /// The most that a run inside the envelope has been seen to need. Each lengthens the worst cycle.
    /// </summary>
    private const int GuardedIterations = 5;

    private const int PaperIterations = 40;

    /// <summary>The survey is the slow part, and the variants of a scenario share its envelope.</summary>
    private static readonly ConditionalWeakTable<Envelope, WorkspaceSurvey> Surveys = [];

    private readonly ScenarioFile scenario;

    public FilterTuning(ScenarioFile scenario)
    {
        this.scenario = scenario;
        Survey = Surveys.GetValue(scenario.Envelope, envelope => new WorkspaceSurvey(
            scenario.Segments,
            Limits,
            envelope.Plant
        ));

        double[] useful = PerJoint.Of(UsefulDeceleration);
        Plan = new BrakingPlan(Survey, Limits, Disturbance, Options.CouplingBudget, useful);
        Braking = Options.Braking ?? PerJoint.Of(i => BrakingShare * Plan.Available[i]);
        Acceleration = Options.Acceleration ?? DeriveAcceleration(useful);

        double[] gravityError = Survey.Most((point, i) => point.GravityError[i]);
        StartDisturbance = PerJoint.Of(i => Disturbance.Total(i) + gravityError[i]);

        Exposures = Exposure.Derive(scenario, Survey, Acceleration, Braking);
        Loops = PerJoint.Of(i => JointLoop.Tune(scenario, Exposures[i], Braking[i], derived => Chosen(derived, i)));
        Stable = PerJoint.Of(i => Loops[i].IsStable);
        NeededMargin = PerJoint.Of(DeriveNeededMargin);
        Settings = DeriveSettings();
    }

    public WorkspaceSurvey Survey { get; }

    public BrakingPlan Plan { get; }

    public double[] Braking { get; }

    public double[] Acceleration { get; }

    /// <summary>The torque that may act, unknown, on the arm at rest.</summary>
    public double[] StartDisturbance { get; }

    public Exposure[] Exposures { get; }

    public JointLoop[] Loops { get; }

    public bool[] Stable { get; }

    public double[] NeededMargin { get; }

    public FilterSettings Settings { get; }

    private ControllerOptions Options => scenario.Controller;

    private JointLimits Limits => scenario.Limits;

    private DisturbanceBound Disturbance => scenario.Envelope.Disturbance;

    private bool IsGuarded => Options.Profile == Profile.Guarded;

    /// <summary>
    /// Keeps an absurd machine's figure within what the firmware accepts, so that the check can speak.
    /// </summary>
    private static float Bounded(double value, double least = 1e-8) => (float)Math.Clamp(value, least, 1e11);

    /// <summary>A stop within ten periods is as quick as the barrier's own gains make use of.</summary>
    private double UsefulDeceleration(int i)
    {
        double quickestStop = Math.Max(10 * scenario.Period, 0.05);
        return Limits.Velocity[i] / (BrakingShare * quickestStop);
    }

    /// <summary>
    /// A joint may speed up as fast as it always could alone. Where all do, the QP shares the torque.
    /// </summary>
    private double[] DeriveAcceleration(double[] useful)
    {
        double[] alone = Survey.Least((point, i) => Plan.Spare[i] / point.Mass.Diagonal(i));
        return PerJoint.Of(i => Math.Min(Math.Max(2 * Braking[i], alone[i]), useful[i]));
    }

    private Gains Chosen(Gains derived, int i) =>
        new(
            Options.Lambda1?[i] ?? derived.Lambda1,
            Options.Lambda2?[i] ?? derived.Lambda2,
            Options.Kp?[i] ?? derived.Kp,
            Options.Kd?[i] ?? derived.Kd,
            Options.ObserverPole?[i] ?? derived.Pole
        );

    private double DeriveNeededMargin(int i)
    {
        if (Limits.IsEndless(i))
        {
            return 0;
        }

        double startReserve = IsGuarded ? 0.5 * Braking[i] : 0;
        return Stable[i] ? Loops[i].PositionExcursion(startReserve) : double.PositiveInfinity;
    }

    /// <summary>A quarter more than is needed, but neither negligible nor more than a fifth of the range.</summary>
    private double DeriveMargin(int i)
    {
        double range = Limits.Range(i);
        return Math.Clamp(1.25 * NeededMargin[i], Math.Min(0.02, 0.01 * range), 0.2 * range);
    }

    /// <summary>The barrier is set back by as much of its excursion as would pass the limit by more than 4 %.</summary>
    private double DeriveSpeed(int i)
    {
        double limit = Limits.Velocity[i];
        double excursion = Stable[i] && IsGuarded ? Loops[i].SpeedExcursion() : 0;
        return Math.Clamp(1.04 * limit - excursion, 0.5 * limit, limit);
    }

    private FilterSettings DeriveSettings() =>
        new()
        {
            Profile = Options.Profile,
            Method = Options.Method,
            Period = (float)scenario.Period,
            Latency = (float)JointLoop.PredictedLatency(scenario),
            FreezeObserverGain = Options.ObserverGain == ObserverGain.Frozen,
            IterationLimit = Options.Iterations ?? (IsGuarded ? GuardedIterations : PaperIterations),
            Joints = PerJoint.Of(DeriveJointSettings),
        };

    private JointSettings DeriveJointSettings(int i)
    {
        Gains gains = Loops[i].Gains;
        bool endless = Limits.IsEndless(i);
        double margin = Options.Margin?[i] ?? DeriveMargin(i);
        double speed = Options.Speed?[i] ?? DeriveSpeed(i);
        return new JointSettings
        {
            Continuous = endless,
            Lower = endless ? 0 : (float)Limits.Lower[i],
            Upper = endless ? 0 : (float)Limits.Upper[i],
            Margin = endless ? 0 : (float)margin,
            TorqueLimit = (float)Limits.Effort[i],
            Lambda1 = (float)gains.Lambda1,
            Lambda2 = (float)gains.Lambda2,
            Kp = (float)gains.Kp,
            Kd = (float)gains.Kd,
            ObserverPole = (float)gains.Pole,
            DisturbanceBound = Bounded(Options.RobustBound?[i] ?? Disturbance.Total(i), least: 0),
            SpeedLimit = (float)speed,
            Braking = Bounded(Braking[i]),
            AccelerationLimit = Bounded(Acceleration[i]),
            CouplingBudget = (float)Plan.CouplingBudget[i],
            StartDisturbance = Bounded(Options.StartDisturbance?[i] ?? StartDisturbance[i], least: 0),
            ReturnSpeed = Bounded(Options.ReturnSpeed?[i] ?? Math.Min(0.1 * speed, Braking[i] / gains.Lambda1)),
        };
    }
}
