using DcrCbf.Node.Hardware;

namespace DcrCbf.Simulation.Bus;

/// <summary>A CAN controller with a deep receive queue, as the firmware's port.</summary>
/// <param name="callTime">What each call costs the firmware, in ns.</param>
internal sealed class QueuedPort(VirtualBus bus, long callTime) : NodeController(bus), ICanPort
{
    public const int Depth = 32;

    private readonly Queue<BusFrame> inbox = new(Depth);
    private bool overflowed;

    public override bool HasFrames => inbox.Count > 0;

    public CanHealth Check()
    {
        CanHealth health = this switch
        {
            { Missing: true } => CanHealth.Missing,
            { BusOff: true } => CanHealth.BusOff,
            { Unplugged: true } => CanHealth.Unacknowledged,
            { overflowed: true } => CanHealth.Overflow,
            _ => CanHealth.Good,
        };
        overflowed = false;
        return health;
    }

    public void Send(int id, int length, int low, int high)
    {
        Transfers++;
        if (OnBus)
        {
            Transmit(BusFrame.Of(id, length, low, high));
        }

        Bus.RunUntil(Bus.Now + callTime);
    }

    public bool Receive(CanFrame frame)
    {
        Transfers++;
        if (callTime > 0)
        {
            Bus.RunUntil(Bus.Now + callTime);
        }

        bool any = inbox.TryDequeue(out BusFrame next);
        next.CopyTo(frame);
        return any;
    }

    public override void Receive(in BusFrame frame)
    {
        if (inbox.Count == Depth)
        {
            Overflow();
        }
        else if (OnBus && frame.SuitsFirmware)
        {
            inbox.Enqueue(frame);
        }
    }

    public override void Overflow()
    {
        overflowed = true;
        LostFrames++;
    }
}
