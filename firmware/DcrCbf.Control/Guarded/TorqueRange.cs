namespace DcrCbf.Control.Guarded;

/// <summary>
/// The torque that one motor can give. It brakes with its whole limit, and drives with a share that falls in a straight
/// line to nothing at the no-load speed.
/// </summary>
internal sealed class TorqueRange
{
    public float Lower;
    public float Upper;

    private readonly float limit;

    /// <summary>0 for a torque that does not fall.</summary>
    private readonly float lossPerSpeed;

    public TorqueRange(JointSettings joint)
    {
        limit = joint.TorqueLimit;
        lossPerSpeed = joint.NoLoadSpeed > 0f ? limit / joint.NoLoadSpeed : 0f;
        Lower = -limit;
        Upper = limit;
    }

    public void Follow(float velocity)
    {
        if (lossPerSpeed > 0f)
        {
            float loss = lossPerSpeed * velocity;
            Lower = -Scalar.Clamp(limit + loss, 0f, limit);
            Upper = Scalar.Clamp(limit - loss, 0f, limit);
        }
    }

    public bool Holds(float torque) => Scalar.IsBetween(torque, Lower, Upper);

    public float Clamp(float torque) => Scalar.Clamp(torque, Lower, Upper);
}
