using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Tuning;

/// <summary>Derives the filter's settings from the robot and the envelope. docs/method.md explains each rule.</summary>
public sealed class FilterTuning
{
    /// <summary>The barriers plan on this share of the available deceleration; the rest corrects errors.</summary>
    private const double BrakingShare = 0.85;

    /// <summary>The most that a run inside the envelope has been seen to need. Each one lengthens the worst cycle.</summary>
    private const int GuardedIterations = 5;

    private const int PaperIterations = 40;

    /// <summary>The survey is the slow part, and the variants of a scenario share its envelope.</summary>
    private static readonly ConditionalWeakTable<Envelope, WorkspaceSurvey> Surveys = [];

    private readonly ScenarioFile scenario;

    public FilterTuning(ScenarioFile scenario)
    {
        this.scenario = scenario;
        (ControllerOptions options, JointLimits limits) = (scenario.Controller, scenario.Limits);
        Survey = Surveys.GetValue(scenario.Envelope, envelope => new WorkspaceSurvey(
            scenario.Segments,
            limits,
            envelope.Plant
        ));

        // A stop within ten periods is as quick as the barrier's own gains make use of.
        double[] useful = PerJoint.Of(i => limits.Velocity[i] / (BrakingShare * Math.Max(10 * scenario.Period, 0.05)));
        Plan = new BrakingPlan(Survey, limits, scenario.Envelope.Disturbance, options.CouplingBudget, useful);
        Braking = options.Braking ?? PerJoint.Of(i => BrakingShare * Plan.Available[i]);

        // A joint may speed up as fast as it always could alone; where all do so at once, the QP shares out the torque.
        double[] alone = Survey.Least((point, i) => Plan.Spare[i] / point.Mass[5 * i]),
            gravityError = Survey.Most((point, i) => point.GravityError[i]);
        Acceleration = options.Acceleration
            ?? PerJoint.Of(i => Math.Min(Math.Max(2 * Braking[i], alone[i]), useful[i]));
        StartDisturbance = PerJoint.Of(i => scenario.Envelope.Disturbance.Total(i) + gravityError[i]);
        Exposures = Expose();
        Loops = PerJoint.Of(i =>
            JointLoop.Tune(scenario, Exposures[i], Braking[i], derived => new Gains(
                options.Lambda1?[i] ?? derived.Lambda1,
                options.Lambda2?[i] ?? derived.Lambda2,
                options.Kp?[i] ?? derived.Kp,
                options.Kd?[i] ?? derived.Kd,
                options.ObserverPole?[i] ?? derived.Pole
            ))
        );
        Stable = PerJoint.Of(i => Loops[i].SpectralRadius() < 1);
        NeededMargin = PerJoint.Of(i =>
            limits.IsEndless(i) ? 0
            : Stable[i] ? Loops[i].PositionExcursion(options.Profile == Profile.Guarded ? 0.5 * Braking[i] : 0)
            : double.PositiveInfinity
        );
        Settings = new FilterSettings
        {
            Profile = options.Profile,
            Method = options.Method,
            Period = (float)scenario.Period,
            Latency = (float)JointLoop.PredictedLatency(scenario),
            FreezeObserverGain = options.ObserverGain == ObserverGain.Frozen,
            IterationLimit = options.Iterations
                ?? (options.Profile == Profile.Paper ? PaperIterations : GuardedIterations),
            Joints = PerJoint.Of(Joint),
        };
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

    private Exposure[] Expose()
    {
        (DisturbanceBound disturbance, Uncertainty plant) = scenario.Envelope;
        (JointLimits limits, DriveOptions drives) = (scenario.Limits, scenario.Drives);
        bool counts = drives.Protocol == DriveProtocol.CanOpen;

        // A joint turns from speeding up to braking at once, and a wrong inertia passes some of that on to the others.
        double[] reversal = PerJoint.Of(i => Acceleration[i] + Braking[i]);
        double CrossTalk(SurveyPoint point, int i) =>
            WorkspaceSurvey.Reach(point.Response, i, reversal) - Math.Abs(point.Response[5 * i]) * reversal[i];

        // Friction changes sign, and CANopen's torque moves in thousandths.
        double[] jumps = PerJoint.Of(i =>
            disturbance.Step[i]
            + 2 * plant.Coulomb[i]
            + (counts ? Math.Abs(drives.GearRatio[i]) * drives.RatedTorque[i] / 1000 : 0)
        );
        double[] changes = PerJoint.Of(i =>
            disturbance.Amplitude[i] * disturbance.Rate + plant.Viscous[i] * Acceleration[i]
        );
        double[] standing = PerJoint.Of(i =>
            disturbance.Total(i) + plant.Coulomb[i] + plant.Viscous[i] * limits.Velocity[i]
        );

        // The model's error changes as the pose does.
        double poseRate =
            PerJoint.Indices.Sum(i =>
                scenario.Segments[i].Slides ? limits.Velocity[i] / limits.Range(i) : limits.Velocity[i]
            ) / 2;
        double[] size = Survey.Most(
            (point, i) => WorkspaceSurvey.Reach(point.Inverse, i, standing) + point.ModelError[i]
        );
        double[] rate = Survey.Most(
            (point, i) => WorkspaceSurvey.Reach(point.Inverse, i, changes) + poseRate * point.ModelError[i]
        );
        double[] step = Survey.Most(
            (point, i) =>
                WorkspaceSurvey.Reach(point.Inverse, i, jumps)
                + CrossTalk(point, i)
                + Math.Abs(point.Response[5 * i] - 1) * reversal[i]
        );
        double[] least = Survey.Least((point, i) => point.Response[5 * i]),
            most = Survey.Most((point, i) => point.Response[5 * i]);
        double Deviation(double noise, double resolution, int i) =>
            double.Hypot(
                noise,
                Math.Max(resolution, counts ? 1 / Math.Abs(drives.CountsPerUnit(i)) : 0) / Math.Sqrt(12)
            );
        return PerJoint.Of(i => new Exposure(
            size[i],
            rate[i],
            step[i],
            Math.Min(least[i], 1),
            Math.Max(most[i], 1),
            Deviation(plant.PositionNoise[i], plant.EncoderResolution[i], i),
            Deviation(plant.VelocityNoise[i], 0, i)
        ));
    }

    private JointSettings Joint(int i)
    {
        (ControllerOptions options, JointLimits limits, Gains gains) = (
            scenario.Controller,
            scenario.Limits,
            Loops[i].Gains
        );
        bool endless = limits.IsEndless(i);
        double margin = options.Margin?[i]
            ?? Math.Clamp(1.25 * NeededMargin[i], Math.Min(0.02, 0.01 * limits.Range(i)), 0.2 * limits.Range(i));

        // The speed barrier is set back by as much of its excursion as would pass the limit by more than 4 %.
        double excursion = Stable[i] && options.Profile == Profile.Guarded ? Loops[i].SpeedExcursion() : 0;
        double speed = options.Speed?[i]
            ?? Math.Clamp(1.04 * limits.Velocity[i] - excursion, 0.5 * limits.Velocity[i], limits.Velocity[i]);
        return new JointSettings
        {
            Continuous = endless,
            Lower = endless ? 0 : (float)limits.Lower[i],
            Upper = endless ? 0 : (float)limits.Upper[i],
            Margin = endless ? 0 : (float)margin,
            TorqueLimit = (float)limits.Effort[i],
            Lambda1 = (float)gains.Lambda1,
            Lambda2 = (float)gains.Lambda2,
            Kp = (float)gains.Kp,
            Kd = (float)gains.Kd,
            ObserverPole = (float)gains.Pole,
            DisturbanceBound = Bounded(options.RobustBound?[i] ?? scenario.Envelope.Disturbance.Total(i), 0),
            SpeedLimit = (float)speed,
            Braking = Bounded(Braking[i]),
            AccelerationLimit = Bounded(Acceleration[i]),
            CouplingBudget = (float)Plan.CouplingBudget[i],
            StartDisturbance = Bounded(options.StartDisturbance?[i] ?? StartDisturbance[i], 0),
            ReturnSpeed = Bounded(options.ReturnSpeed?[i] ?? Math.Min(0.1 * speed, Braking[i] / gains.Lambda1)),
        };
    }

    /// <summary>Keeps a figure derived from an absurd machine within what the firmware accepts, so that the check can speak.</summary>
    private static float Bounded(double value, double least = 1e-8) => (float)Math.Clamp(value, least, 1e11);
}
