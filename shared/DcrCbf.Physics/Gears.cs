using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Physics;

/// <summary>
/// The rotors of an arm whose gears have play or give, and the torques through those gears. Like the friction, these
/// are constant over a step and are solved for, so a gear may be as stiff as it likes.
/// </summary>
/// <param name="inertia">Of each rotor, as its joint feels it.</param>
internal sealed class Gears(double[] inertia, Uncertainty plant, DryFriction friction)
{
    /// <summary>In s. Teeth close the last of their play within this time, however short a step is.</summary>
    private const double MeetingTime = 0.002;

    private readonly double[] inverseMass = new double[JointMatrix.Length];
    private readonly double[] acceleration = PerJoint.Zeros();

    /// <summary>Of the rotors, in joint units.</summary>
    public double[] Position { get; } = PerJoint.Zeros();

    public double[] Velocity { get; } = PerJoint.Zeros();

    /// <summary>What each gear passes to its link.</summary>
    public double[] Torque { get; } = PerJoint.Zeros();

    /// <summary>Puts a rotor where it holds its link at rest with this torque.</summary>
    public void Load(int joint, double linkPosition, double torque)
    {
        Torque[joint] = torque;
        double twist = 0.5 * Math.Sign(torque) * plant.Backlash[joint] + torque / plant.Stiffness[joint];
        Position[joint] = linkPosition + twist;
    }

    /// <summary>Finds this step's gear and friction torques by projected Gauss-Seidel.</summary>
    /// <param name="motorTorque">What drives each rotor, apart from dry friction and its gear.</param>
    /// <param name="linkAcceleration">That with the present gear torques; it is changed along with them.</param>
    public void Resolve(double step, double[] motorTorque, Links links, double[] linkAcceleration)
    {
        new MassSolver(links.Mass).Invert(inverseMass);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            acceleration[i] = (motorTorque[i] + friction.Torque[i] - Torque[i]) / inertia[i];
        }

        double moved = double.PositiveInfinity;
        for (int sweep = 0; sweep < DryFriction.MostSweeps && moved > 1000 * DryFriction.Settled; sweep++)
        {
            moved = 0;
            for (int i = 0; i < PerJoint.Count; i++)
            {
                double slowing = friction.Adjust(i, Velocity[i] / step + acceleration[i], 1 / inertia[i]) / inertia[i];
                acceleration[i] += slowing;
                moved += Math.Abs(slowing) + Math.Abs(Mesh(i, step, links, linkAcceleration));
            }
        }
    }

    public void Advance(double step)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            double velocity = Velocity[i] + step * acceleration[i];
            Position[i] += 0.5 * step * (Velocity[i] + velocity);
            friction.NoteMotion(i, Velocity[i], velocity);
            Velocity[i] = velocity;
        }
    }

    /// <summary>Sets one gear's torque, and returns by how much that changes the acceleration of its twist.</summary>
    private double Mesh(int joint, double step, Links links, double[] linkAcceleration)
    {
        double mobility = 1 / inertia[joint] + inverseMass.Diagonal(joint);
        (double ahead, double aheadSquared) = Horizon(joint, step, mobility);
        double freeAcceleration = acceleration[joint] - linkAcceleration[joint] + mobility * Torque[joint];
        double freeTwist =
            Position[joint]
            - links.Position[joint]
            + ahead * (Velocity[joint] - links.Velocity[joint])
            + aheadSquared * freeAcceleration;
        double play = 0.5 * plant.Backlash[joint];
        double strain = freeTwist - Math.Clamp(freeTwist, -play, play);
        double change = strain / (1 / plant.Stiffness[joint] + aheadSquared * mobility) - Torque[joint];

        Torque[joint] += change;
        acceleration[joint] -= change / inertia[joint];
        for (int k = 0; k < PerJoint.Count; k++)
        {
            linkAcceleration[k] += change * inverseMass.Entry(joint, k);
        }

        return change * mobility;
    }

    /// <summary>
    /// How the twist's rate and acceleration count toward the twist that sets the torque. A spring takes the mean over
    /// the step, which keeps its energy, and looks ahead by its damping. Teeth meet without a bounce.
    /// </summary>
    private (double Ahead, double AheadSquared) Horizon(int joint, double step, double mobility)
    {
        if (double.IsInfinity(plant.Stiffness[joint]))
        {
            return (MeetingTime, MeetingTime * step);
        }

        double mode = Math.Sqrt(plant.Stiffness[joint] * mobility);
        double ahead = 0.5 * step + 2 * Uncertainty.GearDamping / mode;

        // The mean hides a mode that is faster than the step from its damping, and a changing inertia would then feed it.
        double hidden = step * Math.Min(0.5 * Uncertainty.GearDamping * mode * step, 0.25);
        return (ahead + hidden, step * (0.5 * ahead + hidden));
    }

    /// <summary>The links at the start of a step.</summary>
    public readonly record struct Links(double[] Mass, double[] Position, double[] Velocity);
}
