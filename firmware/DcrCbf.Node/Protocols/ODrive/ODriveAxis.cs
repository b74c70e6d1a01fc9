using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using static DcrCbf.Node.Protocols.ODrive.CanSimple;

namespace DcrCbf.Node.Protocols.ODrive;

/// <summary>An ODrive axis in torque control.</summary>
/// <remarks>
/// Any frame feeds an axis's watchdog, so an axis that may be enabled is never polled without being commanded:
/// it would hold its last torque for ever.
/// </remarks>
internal sealed class ODriveAxis : Drive
{
    /// <summary>2⁴⁰. Any reading below it can be scaled and squared.</summary>
    private const float AbsurdReading = 1099511627776f;

    // The steps of the enabling sequence. Every other one sends a zero torque, because the axis remembers its last.
    private const int ClearStep = 0;
    private const int ModeStep = 1;
    private const int ClosedLoopStep = 3;

    private readonly AxisSettings axis;
    private readonly float jointPerTurn;

    /// <summary>Motor turns in a continuous joint's window.</summary>
    private readonly float windowTurns;

    private int enableStep;

    public ODriveAxis(ICanPort port, int feedbackId, AxisSettings axis)
        : base(port, feedbackId)
    {
        this.axis = axis;
        jointPerTurn = AxisSettings.Turn / axis.GearRatio;
        windowTurns = AxisSettings.WindowTurns * Scalar.Abs(axis.GearRatio);
    }

    public override bool Request()
    {
        if (Phase != DrivePhase.On && !SendPhaseCommand())
        {
            return false;
        }

        Port.Send(FeedbackId | CanFrame.Remote, 8, 0, 0);
        return true;
    }

    public override void SendTorque(float torque) => Send(SetInputTorque, 4, Scalar.ToBits(torque / axis.GearRatio), 0);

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

    public override void SendStop() => Send(SetAxisState, 4, StateIdle, 0);

    public override void TakeReading(int low, int high)
    {
        float turns = Scalar.FromBits(low);
        float turnsPerSecond = Scalar.FromBits(high);
        if (!IsPlausible(turns) || !IsPlausible(turnsPerSecond))
        {
            bool finite = Scalar.IsFinite(turns) && Scalar.IsFinite(turnsPerSecond);
            fault = finite ? FaultCode.ReadingOutOfRange : FaultCode.NonFiniteReading;
            Answered = true;
            return;
        }

        if (axis.Continuous)
        {
            turns -= windowTurns * Scalar.Round(turns / windowTurns, 1e6f);
        }

        KeepReading(turns * jointPerTurn + axis.Offset, turnsPerSecond * jointPerTurn);
    }

    public override void TakeMessage(CanFrame frame)
    {
        if (frame.Id == Id(axis.NodeId, Heartbeat) && frame.Length >= 5)
        {
            TakeHeartbeat(state: frame.High & 0xFF, healthy: frame.Low == 0);
        }
    }

    private static bool IsPlausible(float reading) => Scalar.IsBetween(reading, -AbsurdReading, AbsurdReading);

    private void TakeHeartbeat(int state, bool healthy)
    {
        bool enabled = state == StateClosedLoop;
        if (Phase == DrivePhase.On)
        {
            if (!enabled || !healthy)
            {
                // An axis that drops out of closed loop without an error has restarted.
                fault = healthy ? FaultCode.DriveReboot : FaultCode.DriveError;
            }
        }
        else if (Phase == DrivePhase.Enabling)
        {
            if (enabled && healthy && enableStep > ClosedLoopStep)
            {
                Phase = DrivePhase.On;
            }
        }
        else if (enabled)
        {
            Phase = DrivePhase.Stopping;
        }
        else
        {
            // Any other state is a calibration or homing, which is left to finish.
            Phase = state == StateIdle ? DrivePhase.Off : DrivePhase.Starting;
        }
    }

    /// <summary>For an axis that is not on. True if it may be polled.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool SendPhaseCommand()
    {
        if (Phase == DrivePhase.Stopping)
        {
            SendStop();
        }
        else if (Phase == DrivePhase.Enabling)
        {
            SendEnableStep();
        }

        return Phase == DrivePhase.Off || Phase == DrivePhase.Enabling;
    }

    private void SendEnableStep()
    {
        int step = enableStep;
        enableStep++;
        if (step == ClearStep)
        {
            Send(ClearErrors, 0, 0, 0);
        }
        else if (step == ModeStep)
        {
            Send(SetControllerMode, 8, TorqueControl, Passthrough);
        }
        else if (step == ClosedLoopStep)
        {
            Send(SetAxisState, 4, StateClosedLoop, 0);
        }
        else
        {
            Send(SetInputTorque, 4, 0, 0);
        }
    }

    private void Send(int command, int length, int low, int high) =>
        Port.Send(Id(axis.NodeId, command), length, low, high);
}
