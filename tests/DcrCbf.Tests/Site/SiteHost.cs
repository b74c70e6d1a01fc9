using System.Buffers.Binary;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Site;

/// <summary>A host at a freshly started node. It builds its wall commands byte by byte, as docs/can.md describes them.</summary>
internal sealed class SiteHost
{
    public const int WallId = 0x683;
    public const int WallStatusId = 0x68D;

    private readonly HostEncoder encoder;
    private readonly Sender sender;
    private double[] joystick;

    public SiteHost(string tables = Roadside.ThreeWalls)
    {
        Scenario scenario = Roadside.With(tables);
        Rig = new Rig(scenario, scenario.File.Run with { Duration = 1000 }, keepTrace: false, hosted: false);
        encoder = new HostEncoder(scenario.Firmware.NodeSettings);
        sender = new Sender(Rig.Machine.Bus);
        Wait(2);
    }

    public Rig Rig { get; }

    public List<BusFrame> Heard => sender.Heard;

    /// <summary>Of the last wall command.</summary>
    public int Counter { get; set; }

    public NodeStatus Status => Rig.Machine.Report.Status.Value;

    public double[] Position => Rig.Machine.Plant.Position;

    public double Height => Roadside.Height(Position[1]);

    /// <summary>The most that <see cref="Height"/> has been.</summary>
    public double Highest => Roadside.Height(Rig.Machine.Plant.Extremes.Highest[1]);

    public WallStatus this[int wall] => Rig.Machine.Report.Walls[wall];

    public static BusFrame Frame(int wall, int action, int steps, int counter, int spare = 0)
    {
        byte[] data = new byte[8];
        BinaryPrimitives.WriteInt32LittleEndian(data, steps);
        data[3] = (byte)(wall | action << 4);
        BinaryPrimitives.WriteInt32LittleEndian(data.AsSpan(4), spare & 0xFFFFF | counter << 20);
        data[7] = (byte)(255 - WallId - data[..7].Sum(value => value));
        return BusFrame.Of(WallId, data, extended: false);
    }

    public void Send(BusFrame frame) => sender.Send(frame);

    public void Send(int wall, int action, int steps, int spare = 0)
    {
        Counter = (Counter + 1) % 16;
        Send(Frame(wall, action, steps, Counter, spare));
    }

    /// <summary>Returns the answer, which must come within two cycles.</summary>
    public WallStatus Tell(int wall, WallAction action, double value = 0)
    {
        Send(wall, (int)action, (int)Math.Round(value * 1e4));
        Wait(0.02);
        Assert.Equal(Counter, this[wall].AnsweredCounter);
        return this[wall];
    }

    public NodeStatus Command(HostCommand command, double seconds = 0.5)
    {
        joystick = null;
        Send(encoder.Command(HostCommand.None));
        Send(encoder.Command(command));
        Wait(seconds);
        return Status;
    }

    public SiteHost Armed()
    {
        Assert.Equal(NodeState.Armed, Command(HostCommand.Arm).State);
        return this;
    }

    /// <summary>The joystick then stays where it is.</summary>
    public void Jog(double seconds, double swing = 0, double boom = 0)
    {
        joystick = [swing, boom, 0, 0];
        Wait(seconds);
        Assert.Equal(FaultCode.None, Status.Fault);
    }

    public void Wait(double seconds)
    {
        for (int cycle = 0; cycle < Math.Round(seconds / Rig.Machine.Scenario.Period); cycle++)
        {
            if (joystick is not null)
            {
                Send(encoder.Jog(joystick));
            }

            Rig.Cycle();
        }
    }
}
