using DcrCbf.Node;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>Builds the host's frames, with their counters and checksums. Values beyond a field's range saturate.</summary>
internal sealed class HostEncoder(NodeSettings node)
{
    private readonly int[] counters = new int[8];

    public BusFrame Command(HostCommand command) => Seal(HostProtocol.Command, (ulong)command);

    public BusFrame Setpoint(int joint, double position, double velocity, double acceleration)
    {
        AxisSettings axis = node.Axes[joint];
        position = axis.Continuous ? Math.IEEERemainder(position, AxisSettings.WindowTurns * Math.Tau) : position;
        return Seal(
            HostProtocol.Setpoint + joint,
            Field(position / axis.PositionStep, 24)
                | Field(velocity / axis.VelocityStep, 16) << 24
                | Field(acceleration / axis.AccelerationStep, 12) << 40
        );
    }

    public BusFrame Jog(ReadOnlySpan<double> velocity) => Four(HostProtocol.Jog, velocity);

    public BusFrame Torque(ReadOnlySpan<double> torque) => Four(HostProtocol.Torque, torque);

    private static ulong Field(double steps, int bits)
    {
        long most = (1L << bits - 1) - 1;
        return (ulong)(long)Math.Clamp(Math.Round(steps), -most, most) & (1UL << bits) - 1;
    }

    private BusFrame Four(int message, ReadOnlySpan<double> values)
    {
        ulong payload = 0;
        for (int i = 0; i < 4; i++)
        {
            payload |=
                Field(values[i] / (message == HostProtocol.Jog ? node.Axes[i].JogStep : node.Axes[i].TorqueStep), 13)
                << 13 * i;
        }

        return Seal(message, payload);
    }

    private BusFrame Seal(int message, ulong payload)
    {
        var frame = new BusFrame(node.HostBaseId + message, 8, payload | (ulong)(counters[message]++ & 15) << 52);
        return frame with
        {
            Data =
                frame.Data
                | (ulong)(HostProtocol.CheckValue - HostProtocol.ByteSum(frame.Id, frame.Low, frame.High)) << 56,
        };
    }
}
