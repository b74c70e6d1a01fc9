using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using static DcrCbf.Node.Protocols.Mit.MitFrames;

namespace DcrCbf.Node.Protocols.Mit;

/// <summary>An actuator in MIT mode. A torque goes with no stiffness and no damping. Each dialect has a subclass.</summary>
/// <remarks>
/// A reading is the answer to a command, so the command goes out as the cycle's request. An actuator that is not enabled
/// is asked by the order to disable.
/// </remarks>
internal abstract class MitActuator : Drive
{
    // The cycles of the enabling sequence. The others send a zero torque, because an actuator may remember its last.
    private const int ClearStep = 0;
    private const int EnableStep = 2;

    protected readonly AxisSettings Axis;
    protected readonly MitScale TorqueScale;

    private readonly MitScale positionScale;
    private readonly MitScale velocityScale;
    private readonly float jointPerRadian;
    private readonly int zeroTorque;

    /// <summary>Encoding rounds down, so this lies a step above minus the effort. At the actuator.</summary>
    private readonly float lowestTorque;

    /// <summary>Null where the command is a torque.</summary>
    private readonly MitServo servo;

    private int enableStep;

    /// <summary>The words of the next request in <see cref="DrivePhase.On"/>, for a speed.</summary>
    private int targetWord;

    private int gainWord;

    /// <summary>The same for a torque.</summary>
    private int torqueCount;

    protected MitActuator(ICanPort port, NodeSettings settings, AxisSettings axis)
        : base(port, axis.ReplyId)
    {
        Axis = axis;
        positionScale = new MitScale(axis.PositionRange, PositionBits);
        velocityScale = new MitScale(axis.VelocityRange, VelocityBits);
        TorqueScale = new MitScale(axis.TorqueRange, TorqueBits);
        servo = settings.Command == DriveCommand.Speed ? new MitServo(axis, settings.PeriodMicroseconds / 1e6f) : null;
        jointPerRadian = 1f / axis.GearRatio;
        zeroTorque = TorqueScale.Encode(0f);
        lowestTorque = TorqueScale.Decode(1) - TorqueScale.Decode(0) - axis.ActuatorEffort;
    }

    protected bool TakesSpeed => servo != null;

    /// <summary>At the actuator: the torque that is commanded, or that of the spring.</summary>
    protected float AskedTorque => TakesSpeed ? servo.SpringTorque : TorqueScale.Decode(torqueCount);

    private float ActuatorPosition => (Position - Axis.Offset) * Axis.GearRatio;

    /// <summary>The bits of a reply's first byte that name the actuator.</summary>
    protected abstract int IdBits { get; }

    public override bool Sent(CanFrame frame) => frame.Length > 0 && (frame.Low & IdBits) == Axis.NodeId;

    public override bool IsReading(CanFrame frame) => base.IsReading(frame) && (frame.Low & IdBits) == Axis.NodeId;

    public override bool Request()
    {
        if (Phase == DrivePhase.On)
        {
            int high = TakesSpeed ? gainWord | TorqueWord(zeroTorque) : TorqueWord(torqueCount);
            Port.Send(Axis.NodeId, 8, TakesSpeed ? targetWord : TorqueOnly, high);
        }
        else
        {
            SendPhaseCommand();
        }

        return true;
    }

    public override void SendCommand(float command)
    {
        if (TakesSpeed)
        {
            servo.Follow(command * Axis.GearRatio, ActuatorPosition, Velocity * Axis.GearRatio);
            int position = positionScale.Nearest(servo.Position);
            targetWord = TargetWord(position, velocityScale.Nearest(servo.Velocity), Axis.StiffnessCount);
            gainWord = GainWord(Axis.StiffnessCount, Axis.DampingCount);
        }
        else
        {
            torqueCount = TorqueScale.Encode(Scalar.Max(command / Axis.GearRatio, lowestTorque));
        }
    }

    public override void Restart() => Phase = DrivePhase.Starting;

    public override void Enable()
    {
        Phase = DrivePhase.Enabling;
        enableStep = 0;
        torqueCount = zeroTorque;
        targetWord = TorqueOnly;
        gainWord = 0;
    }

    public override void SendStop() => SendOrder(Disable);

    /// <summary>Asks what the start-up needs to know next.</summary>
    protected virtual void SendStartStep() => SendStop();

    protected virtual void SendClear() => SendZeroTorque();

    protected void KeepReply(int low, int high)
    {
        float radians = positionScale.Decode(RepliedPosition(low));
        float radiansPerSecond = velocityScale.Decode(RepliedVelocity(low, high));
        KeepReading(radians * jointPerRadian + Axis.Offset, radiansPerSecond * jointPerRadian);
    }

    /// <summary>For a reply that says that the actuator can run. It counts from the order to enable on.</summary>
    protected void ConfirmEnabled()
    {
        if (enableStep > EnableStep)
        {
            Phase = DrivePhase.On;
            servo?.Restart(ActuatorPosition);
        }
    }

    protected void SendOrder(int code) => Send(Axis.NodeId, Order, OrderWord(code));

    [MethodImpl(MethodImplOptions.NoInlining)]
    protected void Send(int id, int low, int high) => Port.Send(id, 8, low, high);

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SendPhaseCommand()
    {
        if (Phase == DrivePhase.Starting)
        {
            SendStartStep();
        }
        else if (Phase == DrivePhase.Enabling)
        {
            SendEnableStep();
        }
        else
        {
            SendStop();
        }
    }

    private void SendEnableStep()
    {
        int step = enableStep;
        enableStep++;
        if (step == ClearStep)
        {
            SendClear();
        }
        else if (step == EnableStep)
        {
            SendOrder(MitFrames.Enable);
        }
        else
        {
            SendZeroTorque();
        }
    }

    private void SendZeroTorque() => Send(Axis.NodeId, TorqueOnly, TorqueWord(zeroTorque));
}
