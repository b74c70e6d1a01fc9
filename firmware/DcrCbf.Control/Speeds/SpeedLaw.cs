using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Speeds;

/// <summary>
/// The guarded profile one order lower, for servos and valves that take a speed. It reads the positions alone and needs
/// no model, so the nearest safe speed is each joint's own. docs/speeds.md has the equations.
/// </summary>
internal class SpeedLaw : ControlLaw
{
    private readonly SpeedObserver[] observers = new SpeedObserver[JointCount];
    private readonly ApproachBarrier[] barriers = new ApproachBarrier[JointCount];
    private readonly SpeedTracker[] trackers = new SpeedTracker[JointCount];
    private readonly JointBounds[] bounds = new JointBounds[JointCount];

    /// <summary>Null without walls.</summary>
    private readonly SpeedWalls walls;

    private readonly float[] desired = Vector.Create();
    private readonly float[] safe = Vector.Create();
    private readonly StepBudget steps;

    public SpeedLaw(FilterSettings settings)
        : base(settings, dynamics: null)
    {
        steps = new StepBudget(settings);
        for (int i = 0; i < JointCount; i++)
        {
            JointSettings joint = settings.Joints[i];
            observers[i] = new SpeedObserver(joint, settings, Expected[i]);
            barriers[i] = new ApproachBarrier(joint, settings, observers[i]);
            trackers[i] = new SpeedTracker(joint, observers[i]);
            bounds[i] = new JointBounds();
        }

        walls = Enclosure == null ? null : new SpeedWalls(settings, Enclosure, observers);
    }

    public override bool CommandsTorque => false;

    public override FilterStatus Step(float[] position, float[] velocity, Demand demand)
    {
        for (int i = 0; i < JointCount; i++)
        {
            observers[i].Correct(position[i]);
        }

        walls?.Keep(position);
        for (int i = 0; i < JointCount; i++)
        {
            DisturbanceEstimate[i] = observers[i].Disturbance;
            barriers[i].Bound(Enclosure?.Sweeps[i], bounds[i]);
            desired[i] = trackers[i].Speed(position[i], demand.Position[i], demand.Velocity[i]);
            safe[i] = bounds[i].Clamp(desired[i]);
        }

        steps.Spend(safe, Command);
        for (int i = 0; i < JointCount; i++)
        {
            // The barrier does not wait for the budget.
            Command[i] = bounds[i].Clamp(Command[i]);
            observers[i].Expect(Command[i]);
        }

        walls?.Follow(Command);
        return FilterStatus.Optimal;
    }

    public override void Rebase(int joint, float shift) => observers[joint].Rebase(shift);

    public override float Bound(int joint, bool upper) => upper ? bounds[joint].Upper : bounds[joint].Lower;

    public override int ActiveBarriers() => BarriersAgainst(desired, bounds);

    protected override bool Hold(float[] position)
    {
        Vector.Clear(Command);
        return true;
    }

    protected override void Restart(float[] position)
    {
        steps.Restart();
        walls?.Restart();
        for (int i = 0; i < JointCount; i++)
        {
            observers[i].Restart(position[i]);
            barriers[i].Restart(position[i]);
        }
    }
}
