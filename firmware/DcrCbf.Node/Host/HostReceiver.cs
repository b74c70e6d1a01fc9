using DcrCbf.Control;
using DcrCbf.Control.Walls;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Host;

/// <summary>Checks and decodes the host's frames.</summary>
internal sealed class HostReceiver
{
    public readonly MotionCommand Motion;

    /// <summary>Null without walls.</summary>
    public readonly WallRequests Walls;

    /// <summary>The command that waits for the supervisor. A stop is not displaced by a later one.</summary>
    public HostCommand Pending;

    /// <summary>Frames and commands that were refused.</summary>
    public int Rejected;

    /// <summary>Whether a torque has come for drives that take a speed, until the supervisor has answered it.</summary>
    public bool TorqueRefused;

    /// <summary>Of each joint's value in a jog or a torque.</summary>
    private const int ValueBits = 13;

    private const int NoCounter = -1;

    private readonly int baseId;
    private readonly bool takesTorque;
    private readonly AxisSettings[] axes;
    private readonly float[] measuredPosition;
    private readonly int[] lastCounters = new int[HostProtocol.CommandIdBits + 1];
    private HostCommand lastCommand;

    public HostReceiver(NodeSettings settings, float[] measuredPosition, Enclosure enclosure)
    {
        Walls = enclosure == null ? null : new WallRequests(enclosure);
        Motion = new MotionCommand(settings);
        baseId = settings.HostBaseId;
        takesTorque = settings.Command == DriveCommand.Torque;
        axes = settings.Axes;
        this.measuredPosition = measuredPosition;
        for (int i = 0; i < lastCounters.Length; i++)
        {
            lastCounters[i] = NoCounter;
        }
    }

    public bool Owns(CanFrame frame) => ((frame.Id - baseId) & ~HostProtocol.CommandIdBits) == 0;

    public void Take(CanFrame frame)
    {
        int message = frame.Id - baseId;
        if (!IsIntact(frame) || !AcceptCounter(message, frame) || !Decode(message, frame.Low, frame.High))
        {
            Rejected++;
        }
    }

    private static bool IsIntact(CanFrame frame) =>
        frame.Length == 8 && HostProtocol.ByteSum(frame.Id, frame.Low, frame.High) == HostProtocol.CheckValue;

    private static int Value(int low, int high, int joint) =>
        HostProtocol.Signal(low, high, joint * ValueBits, ValueBits);

    /// <summary>A counter that stands still marks a sender that hangs. A stop counts even from such a one.</summary>
    private bool AcceptCounter(int message, CanFrame frame)
    {
        int counter = frame.High & HostProtocol.CounterBits;
        if (counter == lastCounters[message])
        {
            return message == HostProtocol.Command && frame.Low == (int)HostCommand.Stop;
        }

        lastCounters[message] = counter;
        return true;
    }

    /// <summary>False for a message or a command that is refused.</summary>
    private bool Decode(int message, int low, int high)
    {
        for (int i = 0; i < JointCount; i++)
        {
            if (message == HostProtocol.Setpoint + i)
            {
                TakeSetpoint(i, low, high);
                return true;
            }
        }

        if (message == HostProtocol.Jog)
        {
            TakeJog(low, high);
            return true;
        }

        if (message == HostProtocol.Torque)
        {
            return TakeTorque(low, high);
        }

        if (Walls != null && message == HostProtocol.Wall)
        {
            return Walls.Take(low, high);
        }

        return message == HostProtocol.Command
            && low >= 0
            && low <= (int)HostCommand.Clear
            && TakeCommand((HostCommand)low);
    }

    private void TakeSetpoint(int joint, int low, int high)
    {
        AxisSettings axis = axes[joint];
        float position = HostProtocol.Signal(low, high, 0, 24) * axis.PositionStep;
        float velocity = HostProtocol.Signal(low, high, 24, 16) * axis.VelocityStep;
        float acceleration = HostProtocol.Signal(low, high, 40, 12) * axis.AccelerationStep;
        if (axis.Continuous)
        {
            // It goes the short way round its window.
            position -=
                AxisSettings.Window * Scalar.Round((position - measuredPosition[joint]) / AxisSettings.Window, 1e6f);
        }

        Motion.SetJoint(joint, position, velocity, acceleration);
    }

    private void TakeJog(int low, int high)
    {
        for (int i = 0; i < JointCount; i++)
        {
            Motion.JogVelocity[i] = Value(low, high, i) * axes[i].JogStep;
        }

        Motion.Begin(MotionMode.Jog);
    }

    private bool TakeTorque(int low, int high)
    {
        if (!takesTorque)
        {
            TorqueRefused = true;
            return false;
        }

        for (int i = 0; i < JointCount; i++)
        {
            Motion.Torque[i] = Value(low, high, i) * axes[i].TorqueStep;
        }

        Motion.Begin(MotionMode.Torque);
        return true;
    }

    /// <summary>
    /// Only a change to arm or clear counts, so a host that keeps repeating one cannot undo a reset or a fault.
    /// </summary>
    private bool TakeCommand(HostCommand command)
    {
        bool isChange = command != lastCommand;
        lastCommand = command;
        if (command == HostCommand.None)
        {
            return true;
        }

        if (command != HostCommand.Stop && (!isChange || Pending == HostCommand.Stop))
        {
            return false;
        }

        if (Walls != null && command == HostCommand.Arm && Walls.AnyAwaited())
        {
            return false;
        }

        Pending = command;
        return true;
    }
}
