using DcrCbf.Dynamics;

namespace DcrCbf.Tuning.Surveying;

/// <summary>One machine's M and G at one pose, and its C·v at full speed in every direction.</summary>
internal sealed class PoseDynamics
{
    /// <summary>A direction's mirror image gives the same C·v.</summary>
    private static readonly double[][] Directions = [.. Workspace.Directions()];

    private readonly double[] couplings = new double[PerJoint.Count * Directions.Length];

    public PoseDynamics(ArmDynamics dynamics, double[] pose, double[] speeds)
    {
        dynamics.Evaluate(pose, PerJoint.Zeros());
        Mass = [.. dynamics.Mass];
        Gravity = [.. dynamics.Bias];

        // C·v is a quadratic form, so one evaluation for each joint and each pair of joints gives its coefficients.
        var squares = new double[PerJoint.Count][];
        for (int k = 0; k < PerJoint.Count; k++)
        {
            squares[k] = CouplingOf(k, k);
            AddTerm(k, k, squares[k]);
            for (int l = k - 1; l >= 0; l--)
            {
                double[] mixed = CouplingOf(k, l);
                for (int i = 0; i < PerJoint.Count; i++)
                {
                    mixed[i] -= squares[k][i] + squares[l][i];
                }

                AddTerm(k, l, mixed);
            }
        }

        // With these joints at full speed, and the others at rest.
        double[] CouplingOf(int first, int second)
        {
            dynamics.Evaluate(pose, PerJoint.Of(i => i == first || i == second ? speeds[i] : 0));
            return PerJoint.Of(i => dynamics.Bias[i] - Gravity[i]);
        }
    }

    public static int DirectionCount => Directions.Length;

    public double[] Mass { get; }

    public double[] Gravity { get; }

    public Span<double> Coupling(int direction) => couplings.AsSpan(PerJoint.Count * direction, PerJoint.Count);

    /// <summary>Adds the term in vₖ·vₗ to the coupling of every direction.</summary>
    private void AddTerm(int k, int l, double[] coefficients)
    {
        for (int direction = 0; direction < DirectionCount; direction++)
        {
            double sign = Directions[direction][k] * Directions[direction][l];
            Span<double> coupling = Coupling(direction);
            for (int i = 0; i < PerJoint.Count; i++)
            {
                coupling[i] += sign * coefficients[i];
            }
        }
    }
}
