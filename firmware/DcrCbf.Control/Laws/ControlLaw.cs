using DcrCbf.Control.Numerics;
using DcrCbf.Control.Walls;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Laws;

/// <summary>
/// What all laws have in common. A law trusts its caller to pass usable numbers, and to reset it first.
/// </summary>
internal abstract class ControlLaw
{
    /// <summary>u, a torque or a speed. It is always finite and within the actuators' limits.</summary>
    public readonly float[] Command = Vector.Create();

    /// <summary>d̂, in the command's unit.</summary>
    public readonly float[] DisturbanceEstimate = Vector.Create();

    /// <summary>What the observer expects each joint's next measurement to be.</summary>
    public readonly JointState[] Expected = new JointState[JointCount];

    /// <summary>The arm's model; null in a law that needs none.</summary>
    public readonly Dynamics Dynamics;

    /// <summary>Null without walls.</summary>
    public readonly Enclosure Enclosure;

    protected ControlLaw(FilterSettings settings, Dynamics dynamics)
    {
        Enclosure = Enclosure.Of(settings);
        Dynamics = dynamics;
        for (int i = 0; i < JointCount; i++)
        {
            Expected[i] = new JointState();
        }
    }

    public abstract bool CommandsTorque { get; }

    /// <summary>
    /// Starts anew at rest, with the command that holds the arm. False if the position or the model is not usable.
    /// </summary>
    public bool Reset(float[] position)
    {
        if (!Vector.IsUsable(position) || !Hold(position))
        {
            return false;
        }

        Vector.Clear(DisturbanceEstimate);
        for (int i = 0; i < JointCount; i++)
        {
            Expected[i].Set(position[i], 0f);
        }

        Enclosure?.Restart(position);
        Restart(position);
        return true;
    }

    /// <summary>
    /// One control step from a measurement. It sets <see cref="Command"/> unless the input is invalid.
    /// </summary>
    public abstract FilterStatus Step(float[] position, float[] velocity, Demand demand);

    /// <summary>Leaves the command that is safest without further steps: the last torque, or no speed.</summary>
    public void Abandon()
    {
        if (!CommandsTorque)
        {
            Vector.Clear(Command);
        }
    }

    /// <summary>A continuous joint's position is now counted from another whole turn.</summary>
    public virtual void Rebase(int joint, float shift) => Expected[joint].Position += shift;

    /// <summary>
    /// The last step's bound: on M⁻¹·u in the paper profile, on the joint acceleration in the guarded one, and on the
    /// command where that is a speed.
    /// </summary>
    public abstract float Bound(int joint, bool upper);

    /// <summary>The barriers that the last step rests on, as <see cref="BarrierBit"/> numbers them.</summary>
    public abstract int ActiveBarriers();

    protected static int BarrierBit(int joint, bool upper) => 1 << (upper ? JointCount + joint : joint);

    /// <summary>The barriers that keep the joints from what is desired.</summary>
    protected static int BarriersAgainst(float[] desired, JointBounds[] bounds)
    {
        int active = 0;
        for (int i = 0; i < JointCount; i++)
        {
            if (desired[i] >= bounds[i].Upper)
            {
                active |= BarrierBit(i, upper: true);
            }
            else if (desired[i] <= bounds[i].Lower)
            {
                active |= BarrierBit(i, upper: false);
            }
        }

        return active;
    }

    /// <summary>Sets the command that keeps the arm at rest at a position. False if there is none.</summary>
    protected abstract bool Hold(float[] position);

    /// <summary>The law's own part of a reset.</summary>
    protected abstract void Restart(float[] position);
}
