using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>Checks and decodes the host's frames.</summary>
public sealed class HostReceiver
{
    public readonly MotionCommand Motion;

    /// <summary>The command that waits for the supervisor. A stop is not displaced by a later one.</summary>
    public HostCommand Pending;

    /// <summary>Frames and commands that were refused.</summary>
    public int Rejected;

    private readonly int baseId;
    private readonly AxisSettings[] axes;
    private readonly float[] measuredPosition;
    private readonly int[] counters = new int[8];
    private HostCommand lastCommand;

    public HostReceiver(NodeSettings settings, float[] measuredPosition)
    {
        Motion = new MotionCommand(settings);
        baseId = settings.HostBaseId;
        axes = settings.Axes;
        this.measuredPosition = measuredPosition;
        for (int i = 0; i < counters.Length; i++)
        {
            counters[i] = -1;
        }
    }

    /// <summary>False if the frame is not the host's.</summary>
    public bool Decode(CanFrame frame)
    {
        int message = frame.Id - baseId;
        if ((message & ~HostProtocol.CommandIdBits) != 0)
        {
            return false;
        }

        if (frame.Length == 8)
        {
            Take(message, frame.Low, frame.High);
        }
        else
        {
            Rejected++;
        }

        return true;
    }

    /// <summary>Takes the eight bytes of a message, which is the identifier less the base.</summary>
    public void Take(int message, int low, int high)
    {
        // A counter that stands still marks a sender that hangs. A stop counts even from such a one.
        int counter = high & HostProtocol.CounterBits;
        if (HostProtocol.ByteSum(baseId + message, low, high) != HostProtocol.CheckValue
            || (counter == counters[message] && !(message == HostProtocol.Command && low == (int)HostCommand.Stop)))
        {
            Rejected++;
            return;
        }

        counters[message] = counter;
        if (message >= HostProtocol.Setpoint)
        {
            AxisSettings axis = axes[message -= HostProtocol.Setpoint];
            float position = (low << 8 >> 8) * axis.PositionStep;
            Motion.SetJoint(
                message, axis.Continuous ? Nearest(message, position) : position, (high << 24 >> 16 | low >> 24 & 0xFF) * axis.VelocityStep, (high << 12 >> 20) * axis.AccelerationStep);
        }
        else if (message == HostProtocol.Jog || message == HostProtocol.Torque)
        {
            TakeFourValues(message == HostProtocol.Jog, low, high);
        }
        else if (message == HostProtocol.Command && (low & ~3) == 0)
        {
            TakeCommand((HostCommand)low);
        }
        else
        {
            Rejected++;
        }
    }

    /// <summary>A continuous joint goes the short way round its window.</summary>
    private float Nearest(int joint, float position) => position - AxisSettings.Window * Scalar.Round((position - measuredPosition[joint]) / AxisSettings.Window, 1e6f);

    private void TakeFourValues(bool jog, int low, int high)
    {
        float[] values = jog ? Motion.JogVelocity : Motion.Torque;
        AxisSettings[] axis = axes;
        values[0] = (low << 19 >> 19) * (jog ? axis[0].JogStep : axis[0].TorqueStep);
        values[1] = (low << 6 >> 19) * (jog ? axis[1].JogStep : axis[1].TorqueStep);
        values[2] = (high << 25 >> 19 | low >> 26 & 0x3F) * (jog ? axis[2].JogStep : axis[2].TorqueStep);
        values[3] = (high << 12 >> 19) * (jog ? axis[3].JogStep : axis[3].TorqueStep);
        Motion.Begin(jog ? MotionMode.Jog : MotionMode.Torque);
    }

    /// <summary>Only a change to arm or clear counts, so a host that keeps repeating one cannot undo a reset or a fault.</summary>
    private void TakeCommand(HostCommand command)
    {
        if (command == HostCommand.Stop || (command != lastCommand && command != HostCommand.None && Pending != HostCommand.Stop))
        {
            Pending = command;
        }
        else if (command != HostCommand.None)
        {
            Rejected++;
        }

        lastCommand = command;
    }
}
