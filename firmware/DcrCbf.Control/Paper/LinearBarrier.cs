namespace DcrCbf.Control.Paper;

/// <summary>
/// One joint's barriers in the paper: M⁻¹·u ≤ drift − (λ₁ + λ₂)·v + λ₁·λ₂·(q_max − ε − q), and its mirror image.
/// The drift is M⁻¹·(C·v + G − d̂).
/// </summary>
internal sealed class LinearBarrier
{
    private readonly bool continuous;
    private readonly float damping;
    private readonly float stiffness;
    private readonly float lowest;
    private readonly float highest;

    public LinearBarrier(JointSettings joint)
    {
        continuous = joint.Continuous;
        damping = joint.Lambda1 + joint.Lambda2;
        stiffness = joint.Lambda1 * joint.Lambda2;
        lowest = joint.Lower + joint.Margin;
        highest = joint.Upper - joint.Margin;
    }

    public void Bound(float position, float velocity, float drift, out float lower, out float upper)
    {
        float centre = drift - damping * velocity;
        lower = continuous ? -Scalar.Unbounded : centre + stiffness * (lowest - position);
        upper = continuous ? Scalar.Unbounded : centre + stiffness * (highest - position);
    }
}
