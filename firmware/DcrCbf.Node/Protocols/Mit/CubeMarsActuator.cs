using DcrCbf.Control;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Protocols.Mit;

/// <summary>
/// A CubeMars actuator, or another that descends from the MIT firmware. A reply of eight bytes ends in an error code.
/// None tells whether the actuator is enabled, so that is judged by the torque which it reports.
/// </summary>
internal sealed class CubeMarsActuator : MitActuator
{
    /// <summary>The reply of older firmware ends after the torque.</summary>
    private const int ShortestReply = 6;

    /// <summary>From this share of the effort on, a torque has to show in the replies.</summary>
    private const float TellingShare = 0.1f;

    /// <summary>The same for the spring of a speed loop, of whose torque the damper may take much.</summary>
    private const float TellingSpringShare = 0.5f;

    /// <summary>A reported torque below this share of the effort is none.</summary>
    private const float NegligibleShare = 0.025f;

    /// <summary>A reply reports the torque of the command before, so the first may lack it by right.</summary>
    private const int MostRepliesWithoutTorque = 2;

    private int repliesWithoutTorque;

    public CubeMarsActuator(ICanPort port, NodeSettings settings, AxisSettings axis)
        : base(port, settings, axis) { }

    protected override int IdBits => 0xFF;

    public override void TakeReading(int low, int high)
    {
        KeepReply(low, high);
        bool healthy = high >> 24 == 0;
        if (Phase == DrivePhase.On)
        {
            Watch(healthy, MitFrames.RepliedTorque(high));
        }
        else if (Phase != DrivePhase.Enabling)
        {
            Phase = DrivePhase.Off;
        }
        else if (healthy)
        {
            ConfirmEnabled();
        }
    }

    public override void TakeMessage(CanFrame frame)
    {
        if (frame.Length >= ShortestReply)
        {
            TakeReading(frame.Low, frame.High & 0xFFFF);
        }
    }

    private void Watch(bool healthy, int reportedCount)
    {
        bool lacksTorque =
            !Exceeds(TorqueScale.Decode(reportedCount), NegligibleShare)
            && Exceeds(AskedTorque, TakesSpeed ? TellingSpringShare : TellingShare);
        repliesWithoutTorque = lacksTorque ? repliesWithoutTorque + 1 : 0;
        if (!healthy)
        {
            fault = FaultCode.DriveError;
        }
        else if (repliesWithoutTorque > MostRepliesWithoutTorque)
        {
            fault = FaultCode.TorqueMissing;
        }
    }

    private bool Exceeds(float torque, float share) => Scalar.Exceeds(torque, share * Axis.ActuatorEffort);
}
