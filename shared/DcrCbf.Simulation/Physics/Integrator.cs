using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Simulation.Physics;

/// <summary>
/// Moves the true arm by RK4, with actuator lag, friction, brakes and disturbances. It allocates nothing.
/// </summary>
internal sealed class Integrator(
    IEnumerable<Segment> segments,
    Uncertainty plant,
    IEnumerable<Disturbance> disturbances
)
{
    /// <summary>
    /// Stages lie this far inside the step, in s, so that a jump at either end belongs to the neighbour.
    /// </summary>
    private const double Inset = 1e-10;

    /// <summary>The most parts that stiffness divides a step into.</summary>
    private const int MostParts = 1000;

    private readonly ArmDynamics dynamics = new(segments);
    private readonly Disturbance[] disturbances = [.. disturbances];
    private readonly DryFriction friction = new(plant.Coulomb);
    private readonly bool viscous = plant.Viscous.Any(value => value > 0);

    // The present stage, and the weighted sums of the stages so far.
    private readonly double[] stagePosition = PerJoint.Zeros();
    private readonly double[] stageVelocity = PerJoint.Zeros();
    private readonly double[] stageAcceleration = PerJoint.Zeros();
    private readonly double[] velocitySum = PerJoint.Zeros();
    private readonly double[] accelerationSum = PerJoint.Zeros();

    public double[] Position { get; } = PerJoint.Zeros();

    public double[] Velocity { get; } = PerJoint.Zeros();

    /// <summary>What the actuators are told.</summary>
    public double[] Command { get; } = PerJoint.Zeros();

    /// <summary>What the actuators deliver.</summary>
    public double[] Torque { get; } = PerJoint.Zeros();

    /// <summary>The torque that a closed brake can hold, on top of Coulomb friction.</summary>
    public double[] Brake => friction.Brake;

    /// <summary>The external torque and the friction at the present state. The brakes are no part of it.</summary>
    public void Disturbance(double time, Span<double> torque)
    {
        dynamics.Evaluate(Position, Velocity);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            torque[i] = friction.WithoutBrake(i);
        }

        AddDisturbances(time, Velocity, torque);
    }

    /// <summary>Takes one step of at most this length, and returns its length. Stiffness shortens it.</summary>
    public double Step(double time, double longest)
    {
        dynamics.Evaluate(Position, Velocity);
        double step = longest / Math.Clamp(Math.Ceiling(longest * Stiffness()), 1, MostParts);

        FirstStage(time, step);
        NextStage(time, ahead: 0.5 * step, weight: 2);
        NextStage(time, ahead: 0.5 * step, weight: 2);
        NextStage(time, ahead: step, weight: 1);

        double lagging = Lagging(step);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            Position[i] += step / 6 * velocitySum[i];
            Velocity[i] += step / 6 * accelerationSum[i];
            Torque[i] = Delivered(i, lagging);
        }

        return step;
    }

    private void FirstStage(double time, double step)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            stageVelocity[i] = Velocity[i];
            velocitySum[i] = 0;
            accelerationSum[i] = 0;
        }

        Accelerate(time + Inset, elapsed: 0);
        friction.Resolve(step, dynamics.Mass, Velocity, stageAcceleration);
        AddStage(weight: 1);
    }

    /// <summary>Goes this far from the step's start at the rates of the stage before.</summary>
    private void NextStage(double time, double ahead, double weight)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            stagePosition[i] = Position[i] + ahead * stageVelocity[i];
            stageVelocity[i] = Velocity[i] + ahead * stageAcceleration[i];
        }

        dynamics.Evaluate(stagePosition, stageVelocity);
        Accelerate(time + ahead - Inset, ahead);
        AddStage(weight);
    }

    private void AddStage(double weight)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            velocitySum[i] += weight * stageVelocity[i];
            accelerationSum[i] += weight * stageAcceleration[i];
        }
    }

    /// <summary>The share of a change of command that the actuators have yet to follow.</summary>
    private double Lagging(double elapsed) => plant.ActuatorLag > 0 ? Math.Exp(-elapsed / plant.ActuatorLag) : 0;

    private double Delivered(int joint, double lagging) => Command[joint] + lagging * (Torque[joint] - Command[joint]);

    /// <summary>Sums the torques in the stage's acceleration, then solves with M in place.</summary>
    private void Accelerate(double time, double elapsed)
    {
        double lagging = Lagging(elapsed);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            stageAcceleration[i] = Delivered(i, lagging) + friction.Torque[i] - dynamics.Bias[i];
        }

        AddDisturbances(time, stageVelocity, stageAcceleration);
        new MassSolver(dynamics.Mass).Solve(stageAcceleration);
    }

    private void AddDisturbances(double time, ReadOnlySpan<double> velocity, Span<double> torque)
    {
        if (viscous)
        {
            for (int i = 0; i < PerJoint.Count; i++)
            {
                torque[i] -= plant.Viscous[i] * velocity[i];
            }
        }

        foreach (Disturbance disturbance in disturbances)
        {
            disturbance.Add(time, dynamics, velocity, torque);
        }
    }

    /// <summary>The sum of the rates, in 1/s, at which lag, contact and damping act.</summary>
    private double Stiffness()
    {
        double rate = plant.ActuatorLag > 1e-4 ? 1 / plant.ActuatorLag : 0;
        foreach (Disturbance disturbance in disturbances)
        {
            rate += disturbance.Stiffness(dynamics);
        }

        if (viscous)
        {
            Span<double> inverseMass = stackalloc double[JointMatrix.Length];
            new MassSolver(dynamics.Mass).Invert(inverseMass);
            for (int i = 0; i < PerJoint.Count; i++)
            {
                rate += inverseMass[JointMatrix.Index(i, i)] * plant.Viscous[i];
            }
        }

        return double.IsFinite(rate) ? rate : 0;
    }
}
