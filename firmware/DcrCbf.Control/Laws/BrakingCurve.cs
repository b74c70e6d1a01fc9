namespace DcrCbf.Control.Laws;

/// <summary>
/// The speed V(h) that a joint may have toward a boundary at a distance h. Up to the knee h = b/λ₁², V = λ₁·h, which is
/// the paper's barrier. Beyond it V = √(2·b·h − b²/λ₁²), what braking at b can take away.
/// </summary>
internal sealed class BrakingCurve
{
    public readonly float Braking;
    public readonly float Knee;

    private readonly float lambda1;

    public BrakingCurve(JointSettings joint)
    {
        lambda1 = joint.Lambda1;
        Braking = joint.Braking;
        Knee = Braking / (lambda1 * lambda1);
    }

    /// <summary>Negative past the boundary.</summary>
    public float SpeedAt(float distance) => distance <= Knee ? lambda1 * distance : SpeedBeyondKnee(distance);

    public float SpeedBeyondKnee(float distance) => Scalar.Sqrt(Braking * (distance + distance - Knee));

    public float DistanceFor(float speed) =>
        speed < lambda1 * Knee ? speed / lambda1 : speed * speed / (2f * Braking) + 0.5f * Knee;
}
