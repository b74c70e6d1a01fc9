namespace DcrCbf.Tuning.Surveying;

/// <summary>One machine within the envelope, at one pose. Each matrix is a <see cref="JointMatrix"/>.</summary>
/// <param name="Gravity">On a level base.</param>
/// <param name="TiltTorque">The most that the envelope's tilt changes gravity's torque by.</param>
/// <param name="Coupling">The largest |C·v| of each joint within the speed limits.</param>
/// <param name="ModelError">The acceleration that the model's error in G and C·v can cause.</param>
/// <param name="Response">The acceleration that results from a commanded one: the true M⁻¹ times the model's M.</param>
public sealed record SurveyPoint(
    double[] Mass,
    double[] InverseMass,
    double[] Gravity,
    double[] TiltTorque,
    double[] Coupling,
    double[] ModelError,
    double[] GravityError,
    double[] Response
)
{
    /// <summary>The most torque that gravity takes, at any tilt.</summary>
    public double Weight(int joint) => Math.Abs(Gravity[joint]) + TiltTorque[joint];
}
