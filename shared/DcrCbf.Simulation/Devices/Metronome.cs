using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>Calls a device at even intervals, from when it is started.</summary>
/// <param name="interval">In ns.</param>
internal sealed class Metronome(VirtualBus bus, long interval, Action beat) : Station(bus)
{
    public void Start() => WakeAt = Bus.Now + interval;

    public override void Wake()
    {
        WakeAt += interval;
        beat();
    }
}
