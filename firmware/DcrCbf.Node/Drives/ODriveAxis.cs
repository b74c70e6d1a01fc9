using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>An ODrive axis in torque control, over CANSimple as firmware 0.5.6 speaks it.</summary>
/// <remarks>
/// Any frame feeds an axis's watchdog, so an axis that may be enabled is never polled without being commanded:
/// it would hold its last torque for ever.
/// </remarks>
public sealed unsafe class ODriveAxis : Drive
{
    public const int NodeShift = 5, NodeBits = 0x3F << NodeShift;
    public const int Heartbeat = 0x01, SetAxisState = 0x07, EncoderEstimates = 0x09;
    public const int SetControllerMode = 0x0B, SetInputTorque = 0x0E, ClearErrors = 0x18;
    public const int StateIdle = 1, StateClosedLoop = 8, TorqueControl = 1, Passthrough = 1;

    public readonly float JointPerTurn, GearRatio, Offset;

    /// <summary>Motor turns in a continuous joint's window; 0 for other joints.</summary>
    public readonly float WindowTurns;

    private const int Magnitude = 0x7FFFFFFF, InfinityBits = 0x7F800000;

    /// <summary>2⁴⁰. Anything below it can be scaled and squared.</summary>
    private const int AbsurdBits = 0x53800000;

    private readonly int baseId;

    /// <summary>A field, because nanoCLR gives reinterpreted bits their new type only when they are stored.</summary>
    private int torqueBits;

    private int enableStep;

    public ODriveAxis(ICanPort port, AxisSettings axis)
        : base(port, axis.NodeId << NodeShift | EncoderEstimates, axis.NodeId << NodeShift | SetInputTorque)
    {
        baseId = axis.NodeId << NodeShift;
        GearRatio = axis.GearRatio;
        JointPerTurn = AxisSettings.Turn / axis.GearRatio;
        Offset = axis.Offset;
        WindowTurns = axis.Continuous ? AxisSettings.WindowTurns * Scalar.Abs(axis.GearRatio) : 0f;
    }

    public override bool Request()
    {
        DrivePhase phase = Phase;
        if (phase != DrivePhase.On)
        {
            if (phase == DrivePhase.Starting)
            {
                return false;
            }

            if (phase == DrivePhase.Stopping)
            {
                SendStop();
                return false;
            }

            if (phase == DrivePhase.Enabling)
            {
                SendEnableStep();
            }
        }

        Port.Send(FeedbackId | CanFrame.Remote, 8, 0, 0);
        return true;
    }

    public override int Encode(float torque)
    {
        torque /= GearRatio;
        torqueBits = *(int*)&torque;
        return torqueBits;
    }

    public override bool TakeReading(int low, int high)
    {
        if ((low & Magnitude) >= AbsurdBits || (high & Magnitude) >= AbsurdBits)
        {
            Fault = (low & Magnitude) >= InfinityBits || (high & Magnitude) >= InfinityBits ? FaultCode.NonFiniteReading : FaultCode.ReadingOutOfRange;
            Answered = true;
            return false;
        }

        float position = *(float*)&low, velocity = *(float*)&high, scale = JointPerTurn;
        if (WindowTurns > 0f)
        {
            position -= WindowTurns * Scalar.Round(position / WindowTurns, 1e6f);
        }

        return Keep(position * scale + Offset, velocity * scale);
    }

    public override void Decode(CanFrame frame)
    {
        if (frame.Id != (baseId | Heartbeat) || frame.Length < 5)
        {
            return;
        }

        int state = frame.High & 0xFF;
        bool enabled = state == StateClosedLoop, healthy = frame.Low == 0;
        if (Phase == DrivePhase.On)
        {
            if (!enabled || !healthy)
            {
                // An axis that drops out of closed loop without an error has restarted.
                Fault = healthy ? FaultCode.DriveReboot : FaultCode.DriveError;
            }
        }
        else if (Phase == DrivePhase.Enabling)
        {
            Phase = enabled && healthy && enableStep > 3 ? DrivePhase.On : DrivePhase.Enabling;
        }
        else
        {
            // Any other state is a calibration or homing, which is left to finish.
            Phase = enabled ? DrivePhase.Stopping : state == StateIdle ? DrivePhase.Off : DrivePhase.Starting;
        }
    }

    public override void Restart()
    {
        if (Phase != DrivePhase.Stopping)
        {
            Phase = DrivePhase.Starting;
        }
    }

    public override void Enable()
    {
        Phase = DrivePhase.Enabling;
        enableStep = 0;
    }

    public override void SendStop() => Port.Send(baseId | SetAxisState, 4, StateIdle, 0);

    /// <summary>One frame a cycle. The torque is zeroed first, because the axis remembers the one from before its last stop.</summary>
    private void SendEnableStep()
    {
        int step = enableStep++;
        if (step == 0)
        {
            Port.Send(baseId | ClearErrors, 0, 0, 0);
        }
        else if (step == 1)
        {
            Port.Send(baseId | SetControllerMode, 8, TorqueControl, Passthrough);
        }
        else if (step == 3)
        {
            Port.Send(baseId | SetAxisState, 4, StateClosedLoop, 0);
        }
        else
        {
            Port.Send(baseId | SetInputTorque, 4, 0, 0);
        }
    }
}
