using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Laws;

/// <summary>The nominal dynamics M·a + C·v + G = u at one state.</summary>
internal sealed class Dynamics
{
    public readonly float[] Mass = Symmetric.Create();

    /// <summary>C·v + G.</summary>
    public readonly float[] Bias = Vector.Create();

    /// <summary>C·v.</summary>
    public readonly float[] Coupling = Vector.Create();

    /// <summary>M⁻¹, once <see cref="InvertMass"/> has been called.</summary>
    public readonly float[] InverseMass = Symmetric.Create();

    private readonly IRobotModel model;
    private readonly LdlFactors factors = new LdlFactors();
    private readonly float[] inverseMagnitudes = Symmetric.Create();

    public Dynamics(IRobotModel model) => this.model = model;

    public void Evaluate(float[] position, float[] velocity) =>
        model.Evaluate(position, velocity, Mass, Bias, Coupling);

    /// <summary>False unless M is positive definite.</summary>
    public bool InvertMass() => factors.Invert(Mass, InverseMass);

    /// <summary>Turns a torque into the acceleration that it causes, in place. False unless that is finite.</summary>
    public bool DivideByMass(float[] torque) => factors.Solve(Mass, torque);

    /// <summary>|M⁻¹|·bound: the most acceleration that a disturbance within a bound can cause.</summary>
    public void WorstAcceleration(float[] disturbanceBound, float[] acceleration)
    {
        Symmetric.Abs(InverseMass, inverseMagnitudes);
        Symmetric.Multiply(inverseMagnitudes, disturbanceBound, acceleration);
    }
}
