using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// A CubeMars actuator: the MIT firmware's behaviour, with the reply that the drivers for it read. Its timeout takes
/// the torque off until the next command. That enabling it anew clears an error is an assumption.
/// </summary>
internal sealed class VirtualCubeMars(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualMitActuator(bus, scenario, plant, joint)
{
    private const int Overcurrent = 2;
    private const ulong Temperature = 30UL << 48;

    /// <summary>Older firmware sends six bytes, and the MIT firmware itself seven. Neither has the error.</summary>
    public int ReplyLength { get; set; } = BusFrame.MostBytes;

    public override void Trip() => Fail(Overcurrent);

    protected override BusFrame Reply(ulong reading)
    {
        ulong data = (uint)NodeId | reading | Temperature | (ulong)Error << 56;
        return BusFrame.Of(ReplyId, ReplyLength, (int)data, (int)(data >> 32));
    }

    protected override bool Obey(int code)
    {
        if (code == MitFrames.Enable)
        {
            Error = 0;
        }

        return base.Obey(code);
    }
}
