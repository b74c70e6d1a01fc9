using DcrCbf.Dynamics;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>Builds the host's frames, with their counters and checksums. Values beyond a field saturate.</summary>
internal sealed class HostEncoder(NodeSettings node)
{
    private readonly int[] counters = new int[HostProtocol.Setpoint + PerJoint.Count];

    public BusFrame Command(HostCommand command) => Seal(HostProtocol.Command, HostFields.Request.Place((int)command));

    public BusFrame Setpoint(int joint, double position, double velocity, double acceleration)
    {
        AxisSettings axis = node.Axes[joint];
        double wrapped = axis.Continuous ? Math.IEEERemainder(position, AxisSettings.WindowTurns * Math.Tau) : position;
        ulong payload =
            HostFields.Position.Saturate(wrapped / axis.PositionStep)
            | HostFields.Velocity.Saturate(velocity / axis.VelocityStep)
            | HostFields.Acceleration.Saturate(acceleration / axis.AccelerationStep);
        return Seal(HostProtocol.Setpoint + joint, payload);
    }

    public BusFrame Jog(ReadOnlySpan<double> velocity) => Seal(HostProtocol.Jog, Pack(velocity, axis => axis.JogStep));

    public BusFrame Torque(ReadOnlySpan<double> torque) =>
        Seal(HostProtocol.Torque, Pack(torque, axis => axis.TorqueStep));

    public BusFrame Wall(int wall, WallAction action, double value) =>
        Seal(
            HostProtocol.Wall,
            HostFields.WallValue.Saturate(value / HostProtocol.WallStep)
                | HostFields.Wall.Place(wall)
                | HostFields.WallAction.Place((int)action)
        );

    private ulong Pack(ReadOnlySpan<double> values, Func<AxisSettings, float> step)
    {
        ulong payload = 0;
        for (int i = 0; i < PerJoint.Count; i++)
        {
            payload |= HostFields.Commanded[i].Saturate(values[i] / step(node.Axes[i]));
        }

        return payload;
    }

    private BusFrame Seal(int message, ulong payload)
    {
        ulong counted = payload | HostFields.Counter.Place(counters[message]);
        counters[message]++;

        var frame = new BusFrame(node.HostBaseId + message, BusFrame.MostBytes, counted);
        int checksum = HostProtocol.CheckValue - HostProtocol.ByteSum(frame.Id, frame.Low, frame.High);
        return frame with { Data = counted | HostFields.Checksum.Place(checksum) };
    }
}
