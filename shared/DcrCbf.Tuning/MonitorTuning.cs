using DcrCbf.Control;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Tuning.Speeds;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>Derives what one axis's monitors hold its readings and its motion against.</summary>
internal sealed class MonitorTuning(ScenarioFile scenario, FilterTuning tuning, int joint)
{
    /// <summary>A bound that nothing plausible reaches, for a monitor that is off.</summary>
    private const double Off = 1e9;

    /// <summary>A speed raises a fault at this share of its limit above the most that it may reach.</summary>
    private const double TripSpeedShare = 0.05;

    private readonly JointLimits limits = scenario.Limits;
    private readonly SupervisorOptions chosen = scenario.Supervisor;
    private readonly Exposure exposure = tuning.Basis.Exposures[joint];
    private readonly Straying rehearsed = tuning.Rehearsed[joint];
    private readonly SurpriseBound surprise = new(scenario, tuning, joint);

    private double Speed => limits.Velocity[joint];

    private bool IsEndless => limits.IsEndless(joint);

    public void Apply(AxisSettings axis)
    {
        SetReadingBounds(axis);
        SetTrips(axis);
        SetFreezeDetection(axis);
        if (tuning is SpeedTuning speeds)
        {
            SetCommandBounds(axis, speeds);
        }
        else
        {
            SetModelBounds(axis);
        }
    }

    private void SetReadingBounds(AxisSettings axis)
    {
        bool ranged = scenario.Monitored && !IsEndless;
        axis.LowestReading = (float)(ranged ? limits.Lower[joint] - limits.Slack(joint) : -Off);
        axis.HighestReading = (float)(ranged ? limits.Upper[joint] + limits.Slack(joint) : Off);
        axis.FastestReading = Monitor(10 * Speed);
        axis.StandstillSpeed = (float)(0.02 * Speed + 3 * exposure.VelocityNoise);
    }

    private void SetModelBounds(AxisSettings axis)
    {
        double velocityJump = surprise.Velocity();
        axis.VelocityJump = Monitor(velocityJump, chosen.VelocityJump);

        // A cycle may come half a period late.
        double positionJump = scenario.Period * (velocityJump + 0.5 * Speed) + 12 * exposure.PositionNoise;
        axis.PositionJump = Monitor(positionJump, chosen.PositionJump);

        double unforeseen = Math.Max(0.5 * limits.Effort[joint], 2 * rehearsed.Estimate);
        double disturbanceLimit = unforeseen + 2 * scenario.Envelope.Disturbance.Total(joint);
        axis.DisturbanceLimit = Monitor(disturbanceLimit, chosen.DisturbanceLimit);
    }

    private void SetCommandBounds(AxisSettings axis, SpeedTuning speeds)
    {
        JointPlan plan = speeds.Plans[joint];
        double noise = 12 * exposure.PositionNoise;

        // The joint may run one way at its fastest while the observer, with its estimate, expects the other.
        double interval = scenario.Period + scenario.Drives.ReadingAge;
        double positionJump = plan.Give + interval * (2.5 * plan.SpeedFactor + 1) * Speed + noise;
        axis.PositionJump = Monitor(positionJump, chosen.PositionJump);
        axis.StandstillSpeed += (float)(noise / 0.2);

        double tolerance = Math.Max(2.5 * plan.Give, 2 * speeds.UncommandedTravel[joint]) + noise;
        axis.Travel = plan.Travel(Monitor(tolerance));
        axis.Travel.FrozenCycles = 1 + (int)Math.Ceiling(2 * interval / scenario.Period - 1e-6);
        axis.Travel.AbruptTravel = Monitor(scenario.Commands.IsValve ? 0.2 * interval * Speed + noise : Off);
        double lag = scenario.Latency + tuning.Settings.Joints[joint].SpeedLag;
        axis.Travel.BlockedTravel = Monitor(
            axis.Travel.MostPerCommand / scenario.Period * (4 * plan.Give + 2 * lag * Speed) + noise
        );
    }

    /// <summary>
    /// The baseline methods are run to see them fail, so nothing stops them unless the scenario asks.
    /// </summary>
    private void SetTrips(AxisSettings axis)
    {
        JointSettings settings = tuning.Settings.Joints[joint];
        bool watched = chosen.Monitors ?? (scenario.Monitored && scenario.Controller.Method == BarrierMethod.Dcr);

        // Behind a loose gear the motor swings about the link's speed.
        bool mayBeLoose = scenario.Envelope.Plant.IsLoose(joint) || scenario.Commands.Kind == DriveCommand.Speed;
        double swing = mayBeLoose ? 2 * rehearsed.SpeedReading : 0;
        axis.TripSpeed = (float)(
            watched ? (tuning.MostSpeed(joint) + TripSpeedShare) * Speed + swing + 6 * surprise.Noise : Off
        );

        double unusedMargin = (1 - FilterTuning.TripShare) * settings.Margin;
        axis.LowerTrip = (float)(watched && !IsEndless ? limits.Lower[joint] + unusedMargin : -Off);
        axis.UpperTrip = (float)(watched && !IsEndless ? limits.Upper[joint] - unusedMargin : Off);
        axis.TripDistance = (float)(FilterTuning.TripShare * settings.Margin);
    }

    private void SetFreezeDetection(AxisSettings axis)
    {
        // The sampled speed can differ from the mean over a period, so a frozen position is suspect only above 1 % of
        // full speed.
        double unexplained = scenario.Period * (16 * exposure.VelocityNoise + 0.1 * Speed) + surprise.LagTravel();
        double rounding = 1e-6 * (IsEndless ? 1000 : limits.Farthest(joint) + limits.Range(joint));
        axis.FrozenTravel = Monitor(10 * exposure.PositionNoise + unexplained + rounding);

        double count = scenario.Drives.CountStep(joint);
        if (count > 0)
        {
            axis.VelocityResolution = Monitor(4 * scenario.VelocityStep(joint), chosen.VelocityResolution);
            axis.DeafSurprise = Monitor(0.01 * Speed, chosen.VelocityResolution);

            // In whole counts a creep does repeat its speed, until the encoder's next step.
            axis.DeafTravel = (float)(1.5 * Math.Max(scenario.Envelope.Plant.EncoderResolution[joint], count));
        }
        else
        {
            axis.VelocityResolution = Monitor(1e-6 * Speed, chosen.VelocityResolution);
            axis.DeafSurprise = axis.VelocityResolution;
        }
    }

    /// <summary>A bound that the user has chosen holds even where the monitors are off.</summary>
    private float Monitor(double derived, double[]? given = null) =>
        (float)(given?[joint] ?? (scenario.Monitored ? derived : Off));
}
