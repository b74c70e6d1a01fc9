namespace DcrCbf.Tuning;

/// <summary>One machine within the envelope, at one pose. Each matrix is a <see cref="JointMatrix"/>.</summary>
/// <param name="Coupling">The largest |C·v| of each joint within the speed limits.</param>
/// <param name="ModelError">The acceleration that the model's error in G and C·v can cause.</param>
/// <param name="Response">The acceleration that results from a commanded one: the true M⁻¹ times the model's M.</param>
public sealed record SurveyPoint(
    double[] Mass,
    double[] InverseMass,
    double[] Gravity,
    double[] Coupling,
    double[] ModelError,
    double[] GravityError,
    double[] Response
);
