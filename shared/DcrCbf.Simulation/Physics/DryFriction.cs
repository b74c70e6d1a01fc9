using DcrCbf.Dynamics;

namespace DcrCbf.Simulation.Physics;

/// <summary>
/// Coulomb friction and the brakes. A joint truly sticks, where a smoothed sign function would creep.
/// </summary>
internal sealed class DryFriction(double[] coulomb)
{
    private const int MostSweeps = 60;

    /// <summary>The change of acceleration in a sweep below which the torques have settled.</summary>
    private const double Settled = 1e-7;

    private readonly double[] inverseMass = new double[JointMatrix.Length];

    /// <summary>The torque that a closed brake can hold, on top of Coulomb friction.</summary>
    public double[] Brake { get; } = PerJoint.Zeros();

    /// <summary>Of friction and brake together. It is constant over a step.</summary>
    public double[] Torque { get; } = PerJoint.Zeros();

    public double WithoutBrake(int joint) => Math.Clamp(Torque[joint], -coulomb[joint], coulomb[joint]);

    /// <summary>
    /// Finds the torques that stop each joint at the step's end or else reach their limit, by projected Gauss-Seidel.
    /// </summary>
    /// <param name="acceleration">That with the present torques; it is changed along with them.</param>
    public void Resolve(double step, double[] mass, double[] velocity, double[] acceleration)
    {
        if (!Acts())
        {
            return;
        }

        new MassSolver(mass).Invert(inverseMass);
        double moved = double.PositiveInfinity;
        for (int sweep = 0; sweep < MostSweeps && moved > Settled; sweep++)
        {
            moved = 0;
            for (int i = 0; i < PerJoint.Count; i++)
            {
                double mobility = inverseMass.Diagonal(i);
                double stopping = Torque[i] - (velocity[i] / step + acceleration[i]) / mobility;
                double change = Math.Clamp(stopping, -Limit(i), Limit(i)) - Torque[i];
                Apply(i, change, acceleration);
                moved += Math.Abs(change * mobility);
            }
        }
    }

    private double Limit(int joint) => coulomb[joint] + Brake[joint];

    private bool Acts()
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            if (Limit(i) > 0 || Torque[i] != 0)
            {
                return true;
            }
        }

        return false;
    }

    private void Apply(int joint, double change, double[] acceleration)
    {
        Torque[joint] += change;
        for (int k = 0; k < PerJoint.Count; k++)
        {
            acceleration[k] += change * inverseMass.Entry(joint, k);
        }
    }
}
