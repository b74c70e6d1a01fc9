using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Sets the torque that a log's motion needs against the torque that was delivered:
/// (M(q) + rotors)·a + C·v + G + viscous·v + coulomb·sign(v) − τ.
/// </summary>
internal sealed class TorqueBalance(ScenarioFile scenario, MotionLog log)
{
    private readonly DeliveredCommand[] delivered = PerJoint.Of(i => new DeliveredCommand(log, i));

    public JointMotion[] Motion { get; } = PerJoint.Of(i => new JointMotion(scenario, log, i));

    /// <summary>
    /// For each joint and cycle, the torque that is missing. It means something only where the joint slides.
    /// </summary>
    public double[][] Shortfalls(Vec unknowns)
    {
        double[][] needed = Needed(unknowns);
        double[][] torque = PerJoint.Of(i => delivered[i].Means(unknowns[Unknowns.ActuatorLag]));
        return PerJoint.Of(i => Series.Of(log.Count, k => Motion[i].Usable[k] ? needed[i][k] - torque[i][k] : 0));
    }

    /// <summary>For each joint and cycle, the torque that the motion takes. It is 0 in a cycle that is not usable.</summary>
    public double[][] Needed(Vec unknowns)
    {
        ArmDynamics arm = Arm(unknowns);
        double[][] needed = PerJoint.Of(_ => new double[log.Count]);
        foreach (int cycle in Enumerable.Range(0, log.Count).Where(k => Motion[0].Usable[k]))
        {
            Place(arm, cycle);
            for (int i = 0; i < PerJoint.Count; i++)
            {
                needed[i][cycle] = RigidTorque(arm, i, cycle) + Friction(unknowns, i, cycle);
            }
        }

        return needed;
    }

    /// <summary>Each joint's inertia, as a mean over the usable cycles.</summary>
    public double[] MeanInertia(ArmDynamics arm)
    {
        int[] cycles = [.. Enumerable.Range(0, log.Count).Where(k => Motion[0].Usable[k])];
        double[] mean = PerJoint.Zeros();
        foreach (int cycle in cycles)
        {
            Place(arm, cycle);
            mean = PerJoint.Of(i => mean[i] + arm.Mass.Diagonal(i) / cycles.Length);
        }

        return mean;
    }

    /// <summary>The robot file's arm, with these masses, rotors and tilt.</summary>
    public ArmDynamics Arm(Vec unknowns)
    {
        Uncertainty masses = Uncertainty.None with
        {
            Payload = unknowns[Unknowns.Payload],
            MassError = PerJoint.Of(i => unknowns[Unknowns.MassError(i)]),
        };
        Segment[] links = masses.Apply(scenario.Segments);
        double upX = unknowns[Unknowns.UpX];
        double upY = unknowns[Unknowns.UpY];
        return new ArmDynamics(PerJoint.Of(i => links[i] with { Rotor = unknowns[Unknowns.Rotor(i)] }))
        {
            Up = new Vector3(upX, upY, Math.Sqrt(Math.Max(0, 1 - upX * upX - upY * upY))),
        };
    }

    /// <summary>Evaluates an arm at a cycle's state.</summary>
    public void Place(ArmDynamics arm, int cycle)
    {
        Span<double> position = stackalloc double[PerJoint.Count];
        Span<double> velocity = stackalloc double[PerJoint.Count];
        for (int i = 0; i < PerJoint.Count; i++)
        {
            position[i] = Motion[i].Position[cycle];
            velocity[i] = Motion[i].Velocity[cycle];
        }

        arm.Evaluate(position, velocity);
    }

    private double RigidTorque(ArmDynamics arm, int joint, int cycle)
    {
        double torque = arm.Bias[joint];
        for (int other = 0; other < PerJoint.Count; other++)
        {
            torque += arm.Mass.Entry(joint, other) * Motion[other].Acceleration[cycle];
        }

        return torque;
    }

    private double Friction(Vec unknowns, int joint, int cycle) =>
        unknowns[Unknowns.Viscous(joint)] * Motion[joint].Velocity[cycle]
        + unknowns[Unknowns.Coulomb(joint)] * Motion[joint].Direction[cycle];
}
