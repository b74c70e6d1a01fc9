using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Settings;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.CanOpen;

namespace DcrCbf.Tuning;

/// <summary>Derives one axis's gearing and the scaling of its messages.</summary>
internal sealed class AxisTuning(ScenarioFile scenario, FilterTuning tuning, int joint)
{
    /// <summary>What a continuous joint's position wraps around at, in rad.</summary>
    private const double Window = AxisSettings.WindowTurns * Math.Tau;

    private readonly JointLimits limits = scenario.Limits;
    private readonly DriveOptions drives = scenario.Drives;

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
        SetMitGains(axis);
        if (drives.Sensors is { } sensors)
        {
            new ValveTuning(scenario, sensors, joint).Apply(axis);
        }

        new MonitorTuning(scenario, tuning, joint).Apply(axis);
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

    private void SetMitGains(AxisSettings axis)
    {
        if (drives.UsesMitMode && !scenario.Commands.IsTorque)
        {
            double damping = ActuatorModel.ServoGain(scenario, joint) / Math.Pow(drives.GearRatio[joint], 2);
            axis.DampingCount = GainCount(damping / MitFrames.MostDamping);
            axis.StiffnessCount = GainCount(ActuatorModel.ServoCorner * damping / MitFrames.MostStiffness);
        }

        static int GainCount(double share) =>
            (int)Math.Clamp(Math.Round(share * MitFrames.MostGainCount), 1, MitFrames.MostGainCount);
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
}
