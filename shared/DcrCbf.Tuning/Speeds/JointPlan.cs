using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Node.Settings;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning.Speeds;

/// <summary>How one joint that takes a speed is run, unless the scenario says so itself.</summary>
public sealed record JointPlan
{
    /// <summary>The barrier plans on this share of the deceleration that the joint always has.</summary>
    private const double BrakingShare = 0.75;

    /// <summary>Of its range: what a servo's loop and its gear are taken to give under load.</summary>
    private const double ServoGive = 0.003;

    /// <summary>In s. A servo's flexibility need not be stated, so its barrier stays well below a mode of 10 Hz.</summary>
    private const double LeastServoLag = 0.035;

    private const double LeastSpeedShare = 0.3;

    private readonly ScenarioFile scenario;
    private readonly int joint;

    public JointPlan(ScenarioFile scenario, TuningBasis basis, int joint)
    {
        this.scenario = scenario;
        this.joint = joint;
        double effort = scenario.Limits.Effort[joint];
        double spare = Math.Max(basis.Briskest.Torques.Spare[joint], BrakingPlan.LeastShare * effort);
        double mostInertia = basis.Survey.Points.Max(point => point.Mass.Diagonal(joint));
        HardestBraking = spare / mostInertia;
        CouplingFactor = Math.Clamp(2 * basis.Survey.Points.Max(point => point.Coupling[joint]) / spare, 1, 2);
        bool isValve = scenario.Commands.IsValve;
        double speedFactor = 1 + scenario.Envelope.Plant.SpeedError[joint];
        SteadyFactor = speedFactor * (isValve ? ActuatorModel.FlowUnder(spare / effort - 1) : 1);
        SpeedFactor = speedFactor * (isValve ? ActuatorModel.FlowUnder(-1) : 1);
        OwnLag = isValve ? Math.Sqrt(mostInertia / ActuatorModel.OilStiffness(scenario, joint)) : ServoLag(mostInertia);
        Give = isValve ? ActuatorModel.OilGive(scenario, joint) : ServoGive * scenario.Limits.Range(joint) + GearGive;
    }

    /// <summary>The deceleration that the actuator has at every pose, with the other joints at rest.</summary>
    public double HardestBraking { get; }

    /// <summary>How many times its command the speed can stay, by the speed error and an overrunning weight.</summary>
    public double SteadyFactor { get; }

    /// <summary>The same while the joint's own inertia overruns too.</summary>
    public double SpeedFactor { get; }

    /// <summary>Of the load on its oil or in its servo's loop, in s.</summary>
    public double OwnLag { get; }

    public double Give { get; }

    /// <summary>Whether its commands get smaller steps and a longer ramp, so that the links rattle less.</summary>
    public bool IsSmoothed { get; init; }

    public double Speed => Chosen.Speed?[joint] ?? SpeedShare * scenario.Limits.Velocity[joint];

    public double Braking => Chosen.Braking?[joint] ?? Gentleness * Math.Min(BrakingShare * HardestBraking, Ramp);

    public double Lambda1 => Chosen.Lambda1?[joint] ?? Math.Sqrt(Gentleness) * BriskestLambda1;

    /// <summary>A valve's observer is slower than the oil's vibration, which it would otherwise keep up.</summary>
    public double ObserverPole =>
        Chosen.ObserverPole?[joint]
        ?? Math.Exp(-scenario.Period * (scenario.Commands.IsValve ? 0.25 : 1) * BriskestLambda1);

    /// <summary>How many times faster the other joints can make this one against its brake, as a boom does its swing.</summary>
    private double CouplingFactor { get; }

    /// <summary>The factor on the braking.</summary>
    private double Gentleness { get; init; } = 1;

    /// <summary>Of the speed limit: up to where every step passes. A step across a gear's play throws the link.</summary>
    private double SlowShare => scenario.Envelope.Plant.HasLooseGears ? (IsSmoothed ? 0.07 : 0.25) : 0.55;

    private double SpeedShare { get; init; } = 1;

    private ControllerOptions Chosen => scenario.Controller;

    /// <summary>In rad/s². It takes longer than one swing of the oil or of a gear.</summary>
    private double Ramp => scenario.Limits.Velocity[joint] / (scenario.Commands.IsValve ? 0.8 : ServoRampTime);

    /// <summary>In s. With a still longer one, the rehearsal would seldom get a joint to its full speed.</summary>
    private double ServoRampTime => IsSmoothed ? 1.1 : 0.6;

    private double StatedLag => scenario.Commands.Lag[joint] + scenario.Envelope.Plant.ActuatorLag;

    private double WholeLag => Latency(scenario) + scenario.Period + StatedLag;

    /// <summary>Well below the rates of all lags. A valve flows on until its timeout if the node dies.</summary>
    private double BriskestLambda1 =>
        1 / Math.Max(2 * WholeLag + 2.5 * OwnLag, scenario.Commands.IsValve ? scenario.Drives.Watchdog + WholeLag : 0);

    private double GearGive =>
        scenario.Envelope.Plant.Backlash[joint]
        + scenario.Limits.Effort[joint] / scenario.Envelope.Plant.Stiffness[joint];

    /// <summary>From a sensor's sample until the command that it leads to is at the drive, in s.</summary>
    public static double Latency(ScenarioFile scenario) => scenario.Latency + scenario.Drives.ReadingAge;

    public JointPlan ApproachingSlower() => this with { Gentleness = 0.7 * Gentleness };

    public JointPlan Slowed(double factor) => this with { SpeedShare = Math.Max(factor * SpeedShare, LeastSpeedShare) };

    public JointSettings Settings(double margin)
    {
        JointLimits limits = scenario.Limits;
        bool endless = limits.IsEndless(joint);
        return new JointSettings
        {
            Continuous = endless,
            Lower = endless ? 0 : (float)limits.Lower[joint],
            Upper = endless ? 0 : (float)limits.Upper[joint],
            Margin = scenario.HasMargin(joint) ? (float)margin : 0,
            Lambda1 = (float)Lambda1,
            ObserverPole = (float)Math.Min(ObserverPole, 0.9999),
            DisturbanceBound = (float)(Chosen.RobustBound?[joint] ?? (SteadyFactor - 1) * Speed),
            SpeedLimit = (float)Speed,
            Braking = (float)Math.Clamp(Braking, 1e-8, 1e11),
            ReturnSpeed = (float)(Chosen.ReturnSpeed?[joint] ?? 0.1 * Speed),
            SpeedLag = (float)StatedLag,
            SpeedFactor = (float)SpeedFactor,
            SpeedStep = (float)(SlowShare * Speed),
            Give = (float)Give,

            AccelerationLimit = (float)Ramp,
            Lambda2 = (float)(1 / (WholeLag + OwnLag)),
        };
    }

    /// <summary>What a healthy joint's travel stays within, but for a tolerance.</summary>
    public TravelSettings Travel(double tolerance) =>
        new()
        {
            MostPerCommand = (float)(scenario.Period * SpeedFactor * CouplingFactor),
            Fade = (float)(scenario.Period / (WholeLag + OwnLag)),
            Slowing = (float)(scenario.Period * scenario.Period * BrakingShare * HardestBraking / CouplingFactor),
            Creep = (float)(scenario.Period * 0.01 * scenario.Limits.Velocity[joint]),
            Tolerance = (float)tolerance,
        };

    private double ServoLag(double mostInertia) =>
        Math.Max(mostInertia / ActuatorModel.ServoGain(scenario, joint), LeastServoLag);
}
