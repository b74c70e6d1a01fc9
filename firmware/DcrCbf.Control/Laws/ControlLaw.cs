using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Laws;

/// <summary>
/// What both profiles have in common. A law trusts its caller to pass usable numbers, and to reset it first.
/// </summary>
internal abstract class ControlLaw
{
    /// <summary>u, always finite and within the actuators' limits.</summary>
    public readonly float[] Torque = Vector.Create();

    /// <summary>d̂.</summary>
    public readonly float[] DisturbanceEstimate = Vector.Create();

    /// <summary>What the observer expects each joint's next measurement to be.</summary>
    public readonly JointState[] Expected = new JointState[JointCount];

    public readonly Dynamics Dynamics;

    protected readonly BarrierMethod Method;
    protected readonly float[] TorqueLimit = Vector.Create();

    /// <summary>The d_max of the robust method.</summary>
    protected readonly float[] DisturbanceBound = Vector.Create();

    private readonly float[] atRest = Vector.Create();

    protected ControlLaw(FilterSettings settings, IRobotModel model)
    {
        Dynamics = new Dynamics(model);
        Method = settings.Method;
        for (int i = 0; i < JointCount; i++)
        {
            Expected[i] = new JointState();
            TorqueLimit[i] = settings.Joints[i].TorqueLimit;
            DisturbanceBound[i] = settings.Joints[i].DisturbanceBound;
        }
    }

    /// <summary>
    /// Starts anew at rest, with the torque that holds the arm. False if the position or the model is not usable.
    /// </summary>
    public bool Reset(float[] position)
    {
        if (!Vector.IsUsable(position))
        {
            return false;
        }

        Dynamics.Evaluate(position, atRest);
        if (!Vector.IsUsable(Dynamics.Bias) || !Dynamics.InvertMass())
        {
            return false;
        }

        Vector.Saturate(Dynamics.Bias, TorqueLimit, Torque);
        Vector.Clear(DisturbanceEstimate);
        for (int i = 0; i < JointCount; i++)
        {
            Expected[i].Set(position[i], 0f);
        }

        Restart(position);
        return true;
    }

    /// <summary>
    /// One control step from a measurement. It sets <see cref="Torque"/> unless the input is invalid.
    /// </summary>
    public abstract FilterStatus Step(float[] position, float[] velocity, Demand demand);

    /// <summary>A continuous joint's position is now counted from another whole turn.</summary>
    public void Rebase(int joint, float shift) => Expected[joint].Position += shift;

    /// <summary>
    /// The last step's bound: on M⁻¹·u in the paper profile, on the joint acceleration in the guarded one.
    /// </summary>
    public abstract float Bound(int joint, bool upper);

    /// <summary>The barriers that the last step rests on, as <see cref="BarrierBit"/> numbers them.</summary>
    public abstract int ActiveBarriers();

    protected static int BarrierBit(int joint, bool upper) => 1 << (upper ? JointCount + joint : joint);

    /// <summary>The profile's own part of a reset. M⁻¹ is that of the position.</summary>
    protected abstract void Restart(float[] position);
}
