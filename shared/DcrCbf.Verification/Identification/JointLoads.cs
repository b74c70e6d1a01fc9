using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// The torques that a log's motion took, which a log of speeds does not hold: those of the stated arm, and what the
/// envelope leaves open of them.
/// </summary>
internal sealed class JointLoads
{
    private readonly double[][] stated;

    /// <summary>For each cause, joint and cycle: what that cause adds at the envelope's edge.</summary>
    private readonly double[][][] added;

    public JointLoads(ScenarioFile scenario, TorqueBalance balance)
    {
        Vec arm = Vec.Build.Dense(Unknowns.Count);
        foreach (int i in PerJoint.Indices)
        {
            arm[Unknowns.Rotor(i)] = scenario.Segments[i].Rotor;
            arm[Unknowns.Coulomb(i)] = SealFriction(scenario, i);
        }

        stated = balance.Needed(arm);
        added = [.. Causes(scenario).Select(cause => Added(balance.Needed(arm + cause)))];
    }

    public int CauseCount => added.Length;

    /// <param name="shares">Of each cause, from −1 to 1 within the envelope.</param>
    public double[] Of(int joint, Vec shares)
    {
        double[] load = [.. stated[joint]];
        foreach ((double share, double[][] cause) in shares.Zip(added))
        {
            for (int k = 0; k < load.Length; k++)
            {
                load[k] += share * cause[joint][k];
            }
        }

        return load;
    }

    private static double SealFriction(ScenarioFile scenario, int joint) =>
        scenario.Commands.IsValve ? ActuatorModel.SealFriction * scenario.Limits.Effort[joint] : 0;

    private static Vec[] Causes(ScenarioFile scenario)
    {
        Uncertainty envelope = scenario.Envelope.Plant;
        double lean = Math.Sin(Math.Max(envelope.Tilt, Unknowns.LeastTilt));
        return
        [
            Cause([(Unknowns.Payload, envelope.Payload)]),
            Cause([(Unknowns.UpX, lean)]),
            Cause([(Unknowns.UpY, lean)]),
            Cause(PerJoint.Of(i => (Unknowns.MassError(i), envelope.MassError[i]))),
            Cause(PerJoint.Of(i => (Unknowns.Viscous(i), envelope.Viscous[i]))),
            Cause(PerJoint.Of(i => (Unknowns.Coulomb(i), envelope.Coulomb[i] + SealFriction(scenario, i)))),
        ];
    }

    private static Vec Cause((int Unknown, double Amount)[] amounts) =>
        Vec.Build.DenseOfIndexed(Unknowns.Count, amounts);

    private double[][] Added(double[][] loads) =>
        PerJoint.Of(i => Series.Of(loads[i].Length, k => loads[i][k] - stated[i][k]));
}
