using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// A Damiao actuator, as its manual and the drivers for it describe it. An error disables it and stays until it is
/// cleared, and its timeout is such an error.
/// </summary>
internal sealed class VirtualDamiao(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualMitActuator(bus, scenario, plant, joint)
{
    private const int Overcurrent = 0xA;
    private const int CommunicationLost = 0xD;

    /// <summary>The last two bytes of a reply: transistors and winding at 30 °C.</summary>
    private const ulong Temperatures = 0x1E1EUL << 48;

    public int ControlMode { get; set; } = Damiao.MitMode;

    private int State =>
        Error != 0 ? Error
        : Enabled ? Damiao.Enabled
        : Damiao.Disabled;

    public override void Trip() => Fail(Overcurrent);

    protected override BusFrame Reply(ulong reading) =>
        new(ReplyId, BusFrame.MostBytes, (uint)(NodeId | State << Damiao.StateShift) | reading | Temperatures);

    protected override bool Obey(int code)
    {
        if (code == MitFrames.ClearError)
        {
            Error = 0;
            return true;
        }

        return base.Obey(code);
    }

    protected override void Handle(in BusFrame frame)
    {
        if (frame.Id == Damiao.RegisterId && Damiao.IsReadWord(frame.Low, NodeId))
        {
            Send(BusFrame.Of(ReplyId, BusFrame.MostBytes, frame.Low, Register(frame.Field(24, 8))));
        }
        else
        {
            base.Handle(frame);
        }
    }

    protected override void WatchdogExpired()
    {
        if (Enabled)
        {
            Fail(CommunicationLost);
        }

        base.WatchdogExpired();
    }

    private int Register(int register) =>
        register switch
        {
            Damiao.Timeout => (int)(Damiao.TimeoutCountsPerMillisecond * Timeout / Clock.Millisecond),
            Damiao.ControlMode => ControlMode,
            Damiao.PositionRange => BitConverter.SingleToInt32Bits((float)PositionRange),
            Damiao.VelocityRange => BitConverter.SingleToInt32Bits((float)VelocityRange),
            Damiao.TorqueRange => BitConverter.SingleToInt32Bits((float)TorqueRange),
            _ => 0,
        };
}
