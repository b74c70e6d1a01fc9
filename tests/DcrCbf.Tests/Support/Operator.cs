using DcrCbf.Node.Host;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Tests.Support;

/// <summary>Somebody at a machine who commands its node, and can put frames for its drives on the bus.</summary>
internal sealed class Operator
{
    private readonly HostEncoder encoder;
    private readonly Sender sender;

    public Operator(string changes)
    {
        Scenario scenario = Examples.With(changes);
        Rig = new Rig(scenario, scenario.File.Run, keepTrace: false, hosted: false);
        encoder = new HostEncoder(scenario.Firmware.NodeSettings);
        sender = new Sender(Rig.Machine.Bus);
    }

    public Rig Rig { get; }

    public VirtualDrive[] Drives => Rig.Machine.Drives;

    public NodeStatus Status => Rig.Machine.Report.Status.Value;

    public NodeStatus Wait(double seconds)
    {
        Rig.RunFor(seconds);
        return Status;
    }

    /// <summary>Gives a command, and returns the status after a time.</summary>
    public NodeStatus Command(HostCommand command, double seconds)
    {
        sender.Send(encoder.Command(HostCommand.None));
        sender.Send(encoder.Command(command));
        return Wait(seconds);
    }

    public void Send(int id, int length, int low, int high = 0) => sender.Send(BusFrame.Of(id, length, low, high));

    public void PressEmergencyStop() => Rig.Machine.BoardFault(FaultKind.EmergencyStop, true);
}
