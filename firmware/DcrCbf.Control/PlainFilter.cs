using System;
using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;

namespace DcrCbf.Control;

/// <summary>
/// A control law for callers whose input is not to be trusted. Invalid input stops it until the next reset.
/// </summary>
internal sealed class PlainFilter : SafetyFilter
{
    public const string NoTorque = "These drives take a speed, so there is no torque to filter. Call Track.";

    private readonly ControlLaw law;
    private readonly Demand demand = new Demand();
    private readonly float[] measuredPosition = Vector.Create();
    private readonly float[] measuredVelocity = Vector.Create();
    private readonly Exception torqueRefusal = new InvalidOperationException(NoTorque);
    private bool started;

    public PlainFilter(ControlLaw law) => this.law = law;

    public override bool Reset(float[] position)
    {
        Vector.Copy(position, measuredPosition);
        started = law.Reset(measuredPosition);
        Publish();
        return started;
    }

    public override FilterStatus Track(
        float[] position,
        float[] velocity,
        float[] targetPosition,
        float[] targetVelocity,
        float[] targetAcceleration
    )
    {
        demand.SetTarget(targetPosition, targetVelocity, targetAcceleration);
        started &=
            Vector.IsUsable(demand.Position)
            && Vector.IsUsable(demand.Velocity)
            && Vector.IsUsable(demand.Acceleration);
        if (law.Enclosure != null && started && Vector.AreEqual(demand.Position, position))
        {
            law.Enclosure.Slide(demand.Velocity);
        }

        return Step(position, velocity);
    }

    public override FilterStatus Filter(float[] position, float[] velocity, float[] desiredTorque)
    {
        if (!law.CommandsTorque)
        {
            throw torqueRefusal;
        }

        demand.SetTorque(desiredTorque);
        started &= Vector.IsUsable(demand.Torque);
        return Step(position, velocity);
    }

    public override void Rebase(int joint, float shift) => law.Rebase(joint, shift);

    private FilterStatus Step(float[] position, float[] velocity)
    {
        Vector.Copy(position, measuredPosition);
        Vector.Copy(velocity, measuredVelocity);
        bool usable = started && Vector.IsUsable(measuredPosition) && Vector.IsUsable(measuredVelocity);
        FilterStatus status = usable ? law.Step(measuredPosition, measuredVelocity, demand) : FilterStatus.InvalidInput;
        started = status != FilterStatus.InvalidInput;
        Publish();
        return status;
    }

    private void Publish()
    {
        if (!started)
        {
            law.Abandon();
        }

        if (law.CommandsTorque)
        {
            Vector.Copy(law.Command, Torque);
        }

        Vector.Copy(law.Command, Command);
        Vector.Copy(law.DisturbanceEstimate, DisturbanceEstimate);
    }
}
