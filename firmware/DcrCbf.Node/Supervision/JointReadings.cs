using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>The joint state that the cycle works with: the drives' readings, checked, with a single gap filled by prediction.</summary>
internal sealed class JointReadings
{
    public readonly float[] Position = new float[4], Velocity = new float[4];

    /// <summary>The joint that the last fault belongs to.</summary>
    public int FaultJoint;

    /// <summary>Answers that did not come while the drives were enabled.</summary>
    public int Lost;

    /// <summary>Whether all four joints gave a reading in the last cycle at rest.</summary>
    public bool Complete;

    private readonly ReadingMonitor[] monitors = new ReadingMonitor[4];
    private readonly AxisSettings[] axes;
    private readonly SafetyFilter filter;

    /// <summary>Bit i: joint i gave no reading in the last cycle.</summary>
    private int missed;

    public JointReadings(NodeSettings settings, SafetyFilter filter)
    {
        this.filter = filter;
        axes = settings.Axes;
        for (int i = 0; i < 4; i++)
        {
            monitors[i] = new ReadingMonitor(axes[i], settings.PeriodMicroseconds / 1e6f);
        }
    }

    /// <summary>Takes the readings while the filter is not running. Only enabled drives have to answer.</summary>
    public FaultCode TakeAtRest(Drive[] drives, bool enabled)
    {
        int missing = 0;
        FaultCode first = FaultCode.None;
        Complete = true;
        for (int i = 0; i < 4; i++)
        {
            Drive drive = drives[i];
            FaultCode fault = drive.Fault;
            drive.Fault = FaultCode.None;
            if (fault == FaultCode.None && drive.Answered && drive.Phase != DrivePhase.Starting)
            {
                fault = monitors[i].CheckRange(Position[i] = drive.Position, Velocity[i] = drive.Velocity);
            }
            else
            {
                Complete = false;
                if (fault == FaultCode.None && enabled)
                {
                    missing |= 1 << i;
                    fault = Miss(i);
                }
            }

            if (fault != FaultCode.None && first == FaultCode.None)
            {
                first = fault;
                FaultJoint = i;
            }
        }

        missed = missing;
        return first;
    }

    /// <summary>Takes the readings while the filter runs, and holds them against its prediction.</summary>
    public FaultCode TakeInMotion(Drive[] drives, MotionControl control)
    {
        float[] expectedPosition = filter.ExpectedPosition, expectedVelocity = filter.ExpectedVelocity, position = Position, velocity = Velocity;
        int missing = 0;
        for (int i = 0; i < 4; i++)
        {
            Drive drive = drives[i];
            FaultCode fault = drive.Fault;
            if (fault != FaultCode.None)
            {
                drive.Fault = FaultCode.None;
            }
            else if (drive.Answered)
            {
                float q = position[i] = drive.Position, v = velocity[i] = drive.Velocity;
                float surprise = q - expectedPosition[i];
                if (surprise * surprise > 0.25f * AxisSettings.Window * AxisSettings.Window && axes[i].Continuous)
                {
                    float shift = surprise > 0f ? AxisSettings.Window : -AxisSettings.Window;
                    control.Rebase(i, shift);
                    surprise -= shift;
                }

                fault = monitors[i].Check(q, v, surprise, v - expectedVelocity[i]);
            }
            else
            {
                missing |= 1 << i;
                position[i] = expectedPosition[i];
                velocity[i] = expectedVelocity[i];
                fault = Miss(i);
            }

            if (fault != FaultCode.None)
            {
                FaultJoint = i;
                return fault;
            }
        }

        missed = missing;
        return FaultCode.None;
    }

    private FaultCode Miss(int joint)
    {
        Lost++;
        return (missed & 1 << joint) != 0 ? FaultCode.SilentJoint : FaultCode.None;
    }
}
