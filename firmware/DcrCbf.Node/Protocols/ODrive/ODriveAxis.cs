using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using static DcrCbf.Node.Protocols.ODrive.CanSimple;

namespace DcrCbf.Node.Protocols.ODrive;

/// <summary>An ODrive axis in torque or velocity control.</summary>
/// <remarks>
/// On 0.5.6 any frame feeds an axis's watchdog, so an axis that may hold a setpoint of the node's is never polled without
/// being commanded: it would hold that setpoint for ever. On 0.6.x only setpoints are known to feed it.
/// </remarks>
internal sealed class ODriveAxis : Drive
{
    /// <summary>2⁴⁰. Any reading below it can be scaled and squared.</summary>
    private const float AbsurdReading = 1099511627776f;

    // The cycles of the enabling sequence. Each also has a zero setpoint, because the axis remembers its last.
    private const int ClearStep = 0;
    private const int ModeStep = 1;
    private const int ClosedLoopStep = 3;

    private readonly AxisSettings axis;
    private readonly HeartbeatWatch heartbeat;
    private readonly float jointPerTurn;

    /// <summary>Motor turns in a continuous joint's window.</summary>
    private readonly float windowTurns;

    private readonly bool cyclic;
    private readonly bool takesSpeed;

    /// <summary>Whether the watchdog needs a setpoint in each cycle, because no poll feeds it.</summary>
    private readonly bool feedsBySetpoint;

    /// <summary>On 0.6.x its one byte says whether the LED is to blink.</summary>
    private readonly int clearErrorsLength;

    private int enableStep;

    /// <summary>Whether a cyclic estimate has come that no cycle has used.</summary>
    private bool estimateIsNew;

    public ODriveAxis(ICanPort port, int feedbackId, NodeSettings settings, int joint)
        : base(port, feedbackId)
    {
        axis = settings.Axes[joint];
        heartbeat = new HeartbeatWatch(settings.PeriodMicroseconds);
        jointPerTurn = AxisSettings.Turn / axis.GearRatio;
        windowTurns = AxisSettings.WindowTurns * Scalar.Abs(axis.GearRatio);
        cyclic = settings.CyclicEstimates;
        takesSpeed = settings.Command == DriveCommand.Speed;
        feedsBySetpoint = cyclic || settings.ODriveFirmware == ODriveFirmware.V06;
        clearErrorsLength = settings.ODriveFirmware == ODriveFirmware.V06 ? 1 : 0;
    }

    public override bool HasReading => Answered && IsLocated && (Phase == DrivePhase.On || !ReadsZero);

    private int SetInput => takesSpeed ? SetInputVel : SetInputTorque;

    /// <summary>A speed is followed by a torque to feed forward, which is zero.</summary>
    private int SetInputLength => takesSpeed ? 8 : 4;

    private bool IsLocated => Phase != DrivePhase.Starting && Phase != DrivePhase.Calibrating;

    /// <summary>As 0.5.6 does until its first closed loop, wherever the joint stands.</summary>
    private bool ReadsZero => Position == axis.Offset && Velocity == 0f;

    public override bool Request()
    {
        if (Phase == DrivePhase.On)
        {
            WatchHeartbeat();
        }
        else if (!SendPhaseCommand())
        {
            return false;
        }

        if (cyclic)
        {
            Answered = estimateIsNew;
            estimateIsNew = false;
            return false;
        }

        Port.Send(FeedbackId | CanFrame.Remote, 8, 0, 0);
        return true;
    }

    public override void SendCommand(float command)
    {
        float setpoint = command / (takesSpeed ? jointPerTurn : axis.GearRatio);
        Port.Send(Id(axis.NodeId, SetInput), SetInputLength, Scalar.ToBits(setpoint), 0);
    }

    public override void KeepAlive()
    {
        if (feedsBySetpoint && Phase == DrivePhase.On)
        {
            Send(SetInput, SetInputLength, 0, 0);
        }
    }

    public override void NoteOverflow() => heartbeat.NoteOverflow();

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
            RefuseReading(finite: Scalar.IsFinite(turns) && Scalar.IsFinite(turnsPerSecond));
            return;
        }

        if (axis.Continuous)
        {
            turns -= windowTurns * Scalar.Round(turns / windowTurns, 1e6f);
        }

        KeepReading(turns * jointPerTurn + axis.Offset, turnsPerSecond * jointPerTurn);
        if (cyclic)
        {
            estimateIsNew = true;
        }
    }

    public override void TakeMessage(CanFrame frame)
    {
        if (frame.Id == Id(axis.NodeId, Heartbeat) && frame.Length >= 5)
        {
            heartbeat.NoteHeartbeat();
            TakeHeartbeat(state: frame.High & 0xFF, healthy: frame.Low == 0, disarmed: (frame.High & 0xFF00) != 0);
        }
        else if (frame.Id == Id(axis.NodeId, GetError) && frame.Length == 8 && Phase == DrivePhase.On)
        {
            TakeError(healthy: (frame.Low | frame.High) == 0);
        }
    }

    private static bool IsPlausible(float reading) => Scalar.IsBetween(reading, -AbsurdReading, AbsurdReading);

    private void RefuseReading(bool finite)
    {
        Answered = true;
        if (IsLocated)
        {
            fault = finite ? FaultCode.ReadingOutOfRange : FaultCode.NonFiniteReading;
        }
    }

    private void WatchHeartbeat()
    {
        if (heartbeat.CountCycle())
        {
            AskForError();
        }
    }

    /// <summary>Its answer comes just before the reading, so one wait serves both.</summary>
    private void AskForError()
    {
        if (heartbeat.CountMiss() && fault == FaultCode.None)
        {
            fault = FaultCode.HeartbeatLost;
        }

        Send(GetError | CanFrame.Remote, 8, 0, 0);
    }

    private void TakeError(bool healthy)
    {
        if (healthy)
        {
            heartbeat.NoteNoError();
        }
        else
        {
            fault = FaultCode.DriveError;
        }
    }

    /// <param name="disarmed">The motor's error flag on 0.5.6, and a procedure's bad result on 0.6.x.</param>
    private void TakeHeartbeat(int state, bool healthy, bool disarmed)
    {
        bool runs = state == StateClosedLoop && healthy;
        if (Phase == DrivePhase.On)
        {
            if (!runs)
            {
                // An axis that drops out of closed loop without a cause has restarted.
                fault = healthy && !disarmed ? FaultCode.DriveReboot : FaultCode.DriveError;
            }
        }
        else if (Phase != DrivePhase.Enabling)
        {
            Phase = UnarmedPhase(state);
        }
        else if (runs && enableStep > ClosedLoopStep)
        {
            SwitchOn();
        }
    }

    private void SwitchOn()
    {
        Phase = DrivePhase.On;
        if (ReadsZero)
        {
            // The reading at hand may be from before the closed loop.
            Answered = false;
            estimateIsNew = false;
        }
    }

    /// <summary>An axis that is found in closed loop may still hold a setpoint from before the node's reset.</summary>
    private DrivePhase UnarmedPhase(int state)
    {
        if (state == StateIdle)
        {
            return DrivePhase.Off;
        }

        if (state != StateClosedLoop && Phase != DrivePhase.Stopping)
        {
            return DrivePhase.Calibrating;
        }

        return Phase == DrivePhase.Off || Phase == DrivePhase.Borrowed ? DrivePhase.Borrowed : DrivePhase.Stopping;
    }

    /// <summary>For an axis that is not on. True if it may be polled.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool SendPhaseCommand()
    {
        if (Phase == DrivePhase.Starting)
        {
            return false;
        }

        if (Phase == DrivePhase.Stopping)
        {
            SendStop();
            return false;
        }

        bool enabling = Phase == DrivePhase.Enabling;
        if (feedsBySetpoint || (enabling && enableStep <= ClosedLoopStep))
        {
            Send(SetInput, SetInputLength, 0, 0);
        }

        if (enabling)
        {
            SendEnableStep();
        }

        return true;
    }

    private void SendEnableStep()
    {
        int step = enableStep;
        enableStep++;
        if (step == ClearStep)
        {
            Send(ClearErrors, clearErrorsLength, 0, 0);
        }
        else if (step == ModeStep)
        {
            Send(SetControllerMode, 8, takesSpeed ? VelocityControl : TorqueControl, Passthrough);
        }
        else if (step == ClosedLoopStep)
        {
            Send(SetAxisState, 4, StateClosedLoop, 0);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Send(int command, int length, int low, int high) =>
        Port.Send(Id(axis.NodeId, command), length, low, high);
}
