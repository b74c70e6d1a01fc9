using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Protocols.Mit;

/// <summary>
/// A Damiao actuator. Each reply tells its state. At boot its registers are held against the settings, because another
/// range would scale every torque and reading without a sign of it.
/// </summary>
internal sealed class DamiaoActuator : MitActuator
{
    private const int NoRegister = -1;

    /// <summary>The share by which a range may differ, for digits that the scenario leaves out.</summary>
    private const float RangeTolerance = 1e-4f;

    private readonly int longestTimeout;

    /// <summary>The register that is being read. There is none until the actuator has been seen disabled.</summary>
    private int register = NoRegister;

    public DamiaoActuator(ICanPort port, NodeSettings settings, AxisSettings axis)
        : base(port, settings, axis) =>
        longestTimeout = Damiao.TimeoutCountsPerMillisecond * settings.WatchdogMilliseconds;

    protected override int IdBits => Damiao.IdBits;

    public override void Restart()
    {
        base.Restart();
        register = NoRegister;
    }

    public override void TakeReading(int low, int high)
    {
        if (Phase == DrivePhase.On && StateOf(low) == Damiao.Enabled)
        {
            KeepReply(low, high);
        }
        else
        {
            TakeOtherReply(low, high);
        }
    }

    public override void TakeMessage(CanFrame frame)
    {
        // Every reply has eight bytes, and is taken as a reading.
    }

    protected override void SendStartStep()
    {
        if (register == NoRegister)
        {
            SendStop();
        }
        else
        {
            Send(Damiao.RegisterId, Damiao.ReadWord(Axis.NodeId, register), 0);
        }
    }

    protected override void SendClear() => SendOrder(MitFrames.ClearError);

    private static int StateOf(int low) => (low >> Damiao.StateShift) & 0xF;

    private static bool IsRange(int value, float range) =>
        Scalar.IsBetween(Scalar.FromBits(value), (1f - RangeTolerance) * range, (1f + RangeTolerance) * range);

    /// <summary>A register's answer looks like a position at the range's very end, where no joint may stand.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void TakeOtherReply(int low, int high)
    {
        if (!Damiao.IsReadWord(low, Axis.NodeId))
        {
            KeepReply(low, high);
            TakeState(StateOf(low));
        }
        else if (Phase == DrivePhase.Starting && low == Damiao.ReadWord(Axis.NodeId, register))
        {
            Answered = true;
            TakeRegister(high);
        }
    }

    private void TakeState(int state)
    {
        bool enabled = state == Damiao.Enabled;
        if (Phase == DrivePhase.On)
        {
            // An actuator that is disabled without an error has restarted.
            fault = state == Damiao.Disabled ? FaultCode.DriveReboot : FaultCode.DriveError;
        }
        else if (Phase == DrivePhase.Starting)
        {
            register = enabled ? NoRegister : Damiao.Timeout;
        }
        else if (Phase != DrivePhase.Enabling)
        {
            Phase = enabled ? DrivePhase.Stopping : DrivePhase.Off;
        }
        else if (enabled)
        {
            ConfirmEnabled();
        }
    }

    private void TakeRegister(int value)
    {
        if (!IsAsExpected(value))
        {
            fault = FaultCode.DriveSetup;
        }
        else if (register == Damiao.TorqueRange)
        {
            Phase = DrivePhase.Off;
        }
        else
        {
            register = register == Damiao.ControlMode ? Damiao.PositionRange : register + 1;
        }
    }

    private bool IsAsExpected(int value) =>
        register switch
        {
            Damiao.Timeout => value > 0 && value <= longestTimeout,
            Damiao.ControlMode => value == Damiao.MitMode,
            Damiao.PositionRange => IsRange(value, Axis.PositionRange),
            Damiao.VelocityRange => IsRange(value, Axis.VelocityRange),
            _ => IsRange(value, Axis.TorqueRange),
        };
}
