using DcrCbf.Control;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.CanOpen;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>Derives one axis's gearing, its bounds on plausible readings, and the scaling of its messages.</summary>
internal sealed class AxisTuning(ScenarioFile scenario, FilterTuning tuning, int joint)
{
    /// <summary>A bound that nothing plausible reaches, for a monitor that is off.</summary>
    private const double Off = 1e9;

    /// <summary>The share of its limit at which a speed raises a fault.</summary>
    private const double TripSpeedShare = 1.15;

    /// <summary>What a continuous joint's position wraps around at, in rad.</summary>
    private const double Window = AxisSettings.WindowTurns * Math.Tau;

    private readonly JointLimits limits = scenario.Limits;
    private readonly DriveOptions drives = scenario.Drives;
    private readonly SupervisorOptions chosen = scenario.Supervisor;
    private readonly Exposure exposure = tuning.Basis.Exposures[joint];
    private readonly Straying rehearsed = tuning.Chosen.Rehearsed[joint];
    private readonly SurpriseBound surprise = new(scenario, tuning, joint);

    private double Speed => limits.Velocity[joint];

    private bool IsEndless => limits.IsEndless(joint);

    /// <summary>The largest position that the messages carry for a joint with limits.</summary>
    private double Reach => limits.Farthest(joint) + limits.Range(joint);

    public AxisSettings Derive()
    {
        var axis = new AxisSettings { NodeId = drives.NodeId[joint], Continuous = IsEndless };
        axis.CanOpen = CanOpenTuning.Derive(scenario, joint);
        SetGearing(axis);
        SetMitRanges(axis);
        SetReadingBounds(axis);
        SetTrips(axis);
        SetFreezeDetection(axis);
        SetMessageSteps(axis);
        return axis;
    }

    /// <summary>The largest value of a signed field.</summary>
    private static int Most(int bits) => (1 << (bits - 1)) - 1;

    private void SetGearing(AxisSettings axis)
    {
        double offset = drives.Offset[joint];
        axis.GearRatio = (float)drives.GearRatio[joint];
        axis.Offset = (float)(IsEndless ? Math.IEEERemainder(offset, Window) : offset);
        axis.CountsPerTurn = (int)drives.CountsPerTurn[joint];
        axis.RatedTorque = drives.RatedMillinewtonMetres(joint);
        if (drives.UsesCounts)
        {
            double countsPerUnit = drives.CountsPerUnit(joint);
            axis.ZeroCounts = unchecked((int)(long)Math.Round(-offset * countsPerUnit));
            axis.WindowCounts = IsEndless ? (int)Math.Round(Window * Math.Abs(countsPerUnit)) : 0;
        }
    }

    private void SetMitRanges(AxisSettings axis)
    {
        if (drives.UsesMitMode)
        {
            axis.ReplyId = drives.Mit.ReplyId[joint];
            axis.PositionRange = (float)drives.Mit.PositionRange[joint];
            axis.VelocityRange = (float)drives.Mit.VelocityRange[joint];
            axis.TorqueRange = (float)drives.Mit.TorqueRange[joint];
            axis.ActuatorEffort = (float)(limits.Effort[joint] / Math.Abs(drives.GearRatio[joint]));
        }
    }

    private void SetReadingBounds(AxisSettings axis)
    {
        bool ranged = scenario.Monitored && !IsEndless;
        axis.LowestReading = (float)(ranged ? limits.Lower[joint] - limits.Slack(joint) : -Off);
        axis.HighestReading = (float)(ranged ? limits.Upper[joint] + limits.Slack(joint) : Off);
        axis.FastestReading = Monitor(10 * Speed);

        double velocityJump = surprise.Velocity();
        axis.VelocityJump = Monitor(velocityJump, chosen.VelocityJump);

        // A cycle may come half a period late.
        double positionJump = scenario.Period * (velocityJump + 0.5 * Speed) + 12 * exposure.PositionNoise;
        axis.PositionJump = Monitor(positionJump, chosen.PositionJump);

        double unforeseen = Math.Max(0.5 * limits.Effort[joint], 2 * rehearsed.Estimate);
        double disturbanceLimit = unforeseen + 2 * scenario.Envelope.Disturbance.Total(joint);
        axis.DisturbanceLimit = Monitor(disturbanceLimit, chosen.DisturbanceLimit);
        axis.StandstillSpeed = (float)(0.02 * Speed + 3 * exposure.VelocityNoise);
    }

    /// <summary>
    /// The baseline methods are run to see them fail, so nothing stops them unless the scenario asks.
    /// </summary>
    private void SetTrips(AxisSettings axis)
    {
        JointSettings settings = tuning.Settings.Joints[joint];
        bool watched = chosen.Monitors ?? (scenario.Monitored && scenario.Controller.Method == BarrierMethod.Dcr);

        // Behind a loose gear the motor swings about the link's speed.
        double swing = scenario.Envelope.Plant.IsLoose(joint) ? 2 * rehearsed.SpeedReading : 0;
        axis.TripSpeed = (float)(watched ? TripSpeedShare * Speed + swing + 6 * surprise.Noise : Off);

        double unusedMargin = (1 - Candidate.TripShare) * settings.Margin;
        axis.LowerTrip = (float)(watched && !IsEndless ? limits.Lower[joint] + unusedMargin : -Off);
        axis.UpperTrip = (float)(watched && !IsEndless ? limits.Upper[joint] - unusedMargin : Off);
        axis.TripDistance = (float)(Candidate.TripShare * settings.Margin);
    }

    private void SetFreezeDetection(AxisSettings axis)
    {
        // The sampled speed can differ from the mean over a period, so a frozen position is suspect only above 1 % of
        // full speed.
        double unexplained = scenario.Period * (16 * exposure.VelocityNoise + 0.1 * Speed) + surprise.LagTravel();
        double rounding = 1e-6 * (IsEndless ? 1000 : Reach);
        axis.FrozenTravel = Monitor(10 * exposure.PositionNoise + unexplained + rounding);

        double count = drives.CountStep(joint);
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

    private void SetMessageSteps(AxisSettings axis)
    {
        double largestPosition = IsEndless ? AxisSettings.Window / 2 : Math.Pow(2, Math.Ceiling(Math.Log2(Reach)));
        axis.PositionStep = (float)(largestPosition / (1 << 23));
        axis.VelocityStep = (float)(2 * Speed / Most(bits: 16));
        axis.AccelerationStep = (float)(10 * Speed / Most(bits: 12));
        axis.JogStep = (float)(Speed / Most(bits: 13));
        axis.TorqueStep = (float)(limits.Effort[joint] / Most(bits: 13));
    }

    /// <summary>A bound that the user has chosen holds even where the monitors are off.</summary>
    private float Monitor(double derived, double[]? given = null) =>
        (float)(given?[joint] ?? (scenario.Monitored ? derived : Off));
}
