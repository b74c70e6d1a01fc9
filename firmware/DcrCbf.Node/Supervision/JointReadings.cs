using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>The joint state that the cycle works with: the drives' readings, checked, with a single gap filled by prediction.</summary>
public sealed class JointReadings
{
    public readonly float[] Position = new float[4], Velocity = new float[4];

    public readonly ReadingMonitor[] Monitors = new ReadingMonitor[4];

    /// <summary>The joint that the last fault belongs to.</summary>
    public int FaultJoint;

    /// <summary>Answers that did not come while the drives were enabled.</summary>
    public int Lost;

    /// <summary>Whether all four joints gave a reading in the last cycle at rest.</summary>
    public bool Complete;

    /// <summary>Bit i: joint i gave no reading in the last cycle.</summary>
    public int Missed;

    private readonly AxisSettings[] axes;
    private readonly SafetyFilter filter;

    public JointReadings(NodeSettings settings, SafetyFilter filter)
    {
        this.filter = filter;
        axes = settings.Axes;
        for (int i = 0; i < 4; i++)
        {
            Monitors[i] = new ReadingMonitor(axes[i], filter.Expected[i], settings.PeriodMicroseconds / 1e6f);
        }
    }

    /// <summary>Takes the readings while the filter is not running. Only enabled drives have to answer.</summary>
    public FaultCode TakeAtRest(DriveBus bus, bool enabled)
    {
        int missing = 0, unsettled = bus.Unsettled;
        FaultCode first = FaultCode.None;
        Complete = true;
        for (int i = 0; i < 4; i++)
        {
            // A position that repeats at rest says nothing about the motion to come.
            Monitors[i].Repeated = false;
            if ((unsettled >> i & 1) == 0)
            {
                continue;
            }

            Drive drive = bus.Drives[i];
            FaultCode fault = drive.Fault;
            drive.Fault = FaultCode.None;
            if (fault == FaultCode.None && drive.Answered && drive.Phase != DrivePhase.Starting)
            {
                fault = Monitors[i].CheckRange(Monitors[i].LastPosition = Position[i] = drive.Position, Velocity[i] = drive.Velocity);
            }
            else
            {
                Complete = false;
                if (fault == FaultCode.None && enabled)
                {
                    missing |= 1 << i;
                    fault = Miss(i, Missed);
                }
            }

            if (fault != FaultCode.None && first == FaultCode.None)
            {
                first = fault;
                FaultJoint = i;
            }
        }

        Missed = missing;
        return first;
    }

    /// <summary>While the filter runs: takes the readings that the exchange has not passed on already, and the drives' faults.</summary>
    public FaultCode TakeInMotion(DriveBus bus, MotionControl control)
    {
        int before = Missed;
        Missed = 0;
        for (int i = 0, unsettled = bus.Unsettled; unsettled != 0; i++, unsettled >>= 1)
        {
            if ((unsettled & 1) != 0 && Examine(i, bus.Drives[i], control, before) is var fault && fault != FaultCode.None)
            {
                FaultJoint = i;
                return fault;
            }
        }

        return FaultCode.None;
    }

    private FaultCode Examine(int i, Drive drive, MotionControl control, int missedBefore)
    {
        Prediction expected = filter.Expected[i];
        FaultCode fault = drive.Fault;
        drive.Fault = FaultCode.None;
        if (fault != FaultCode.None)
        {
            return fault;
        }

        if (!drive.Answered)
        {
            Missed |= 1 << i;
            Position[i] = expected.Position;
            Velocity[i] = expected.Velocity;
            return Miss(i, missedBefore);
        }

        float surprise = drive.Position - expected.Position;
        if (axes[i].Continuous && Scalar.Abs(surprise) > 0.5f * AxisSettings.Window)
        {
            control.Rebase(i, surprise > 0f ? AxisSettings.Window : -AxisSettings.Window);
        }

        return Monitors[i].Check(Position[i] = drive.Position, Velocity[i] = drive.Velocity);
    }

    private FaultCode Miss(int joint, int missedBefore)
    {
        Lost++;
        return (missedBefore & 1 << joint) != 0 ? FaultCode.SilentJoint : FaultCode.None;
    }
}
