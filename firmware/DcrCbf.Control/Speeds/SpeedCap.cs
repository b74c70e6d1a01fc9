using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Speeds;

/// <summary>
/// Keeps one joint's command within its speed limit. A joint overshoots by a share of each step, so the last of that
/// speed is granted only as the joint gains on it: u ≤ step + share·v.
/// </summary>
internal sealed class SpeedCap
{
    private const float Share = 0.5f;

    private readonly float limit;
    private readonly float step;

    public SpeedCap(JointSettings joint)
    {
        limit = joint.SpeedLimit;
        step = joint.SpeedStep;
    }

    /// <summary>Standing still is always allowed.</summary>
    public void Bound(float speed, JointBounds bounds)
    {
        float gained = Share * speed;
        bounds.Set(Scalar.Clamp(gained - step, -limit, 0f), Scalar.Clamp(gained + step, 0f, limit));
    }
}
