using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>
/// Coulomb friction, stiction and the brakes, on the motor's side of the gears. A joint truly sticks, where a smoothed
/// sign function would creep.
/// </summary>
internal sealed class DryFriction(Uncertainty plant)
{
    /// <summary>The change of acceleration in a sweep over the joints below which the torques have settled.</summary>
    public const double Settled = 1e-7;

    public const int MostSweeps = 60;

    private readonly double[] inverseMass = new double[JointMatrix.Length];
    private readonly bool[] held = new bool[PerJoint.Count];
    private readonly bool[] sliding = new bool[PerJoint.Count];

    /// <summary>The torque that a closed brake can hold, on top of the friction.</summary>
    public double[] Brake { get; } = PerJoint.Zeros();

    /// <summary>Of friction and brake together. It is constant over a step.</summary>
    public double[] Torque { get; } = PerJoint.Zeros();

    public double WithoutBrake(int joint) => Math.Clamp(Torque[joint], -Friction(joint), Friction(joint));

    /// <summary>
    /// For a rigid arm, finds the torques that stop each joint at the step's end or else reach their limit, by
    /// projected Gauss-Seidel.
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
                double change = Adjust(i, velocity[i] / step + acceleration[i], mobility);
                for (int k = 0; k < PerJoint.Count; k++)
                {
                    acceleration[k] += change * inverseMass.Entry(i, k);
                }

                moved += Math.Abs(change * mobility);
            }
        }
    }

    /// <summary>
    /// Takes away as much of an acceleration as the joint's limit allows. Returns the torque's change.
    /// </summary>
    public double Adjust(int joint, double unwantedAcceleration, double mobility)
    {
        double stopping = Torque[joint] - unwantedAcceleration / mobility;
        double change = Math.Clamp(stopping, -Limit(joint), Limit(joint)) - Torque[joint];
        Torque[joint] += change;
        return change;
    }

    /// <summary>
    /// A joint sticks once it has stopped or turned around within a step, and slides once it moves on.
    /// </summary>
    public void NoteMotion(int joint, double velocityBefore, double velocityAfter)
    {
        held[joint] = Math.Abs(Torque[joint]) < (1 - 1e-9) * Limit(joint);
        bool turned = sliding[joint] && velocityBefore * velocityAfter < 0;
        sliding[joint] = !held[joint] && !turned;
    }

    /// <summary>Whether the torque that was last found brought the joint to rest.</summary>
    public bool Holds(int joint) => held[joint];

    private double Friction(int joint) => sliding[joint] ? plant.Coulomb[joint] : plant.Breakaway(joint);

    private double Limit(int joint) => Friction(joint) + Brake[joint];

    private bool Acts()
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            if (plant.Breakaway(i) + Brake[i] > 0 || Torque[i] != 0)
            {
                return true;
            }
        }

        return false;
    }
}
