using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Physics;

/// <summary>
/// Moves the true arm by RK4, with its motors, gears, friction, brakes and disturbances. A step allocates nothing.
/// </summary>
public sealed class Integrator
{
    /// <summary>
    /// Stages lie this far inside the step, in s, so that a jump at either end belongs to the neighbour.
    /// </summary>
    private const double Inset = 1e-10;

    /// <summary>The most parts that stiffness divides a step into.</summary>
    private const int MostParts = 1000;

    /// <summary>In 1/s. Gears are followed in steps of 2 ms, which shows their modes up to about 50 Hz.</summary>
    private const double GearRate = 499;

    private readonly Uncertainty errors;
    private readonly ArmDynamics loaded;
    private readonly ArmDynamics unloaded;
    private readonly Disturbance[] disturbances;
    private readonly DryFriction friction;
    private readonly bool viscous;

    /// <summary>Null for a rigid arm, whose rotors are part of its mass matrix.</summary>
    private readonly Gears? gears;

    private readonly double[] rotorInertia;
    private readonly double[] motorTorque = PerJoint.Zeros();
    private readonly double[] motorStart = PerJoint.Zeros();

    // The present stage, and the weighted sums of the stages so far.
    private readonly double[] stagePosition = PerJoint.Zeros();
    private readonly double[] stageTravel = PerJoint.Zeros();
    private readonly double[] stageVelocity = PerJoint.Zeros();
    private readonly double[] stageAcceleration = PerJoint.Zeros();
    private readonly double[] velocitySum = PerJoint.Zeros();
    private readonly double[] accelerationSum = PerJoint.Zeros();
    private ArmDynamics dynamics;

    public Integrator(ScenarioFile scenario, PlantSetup plant, IEnumerable<Disturbance> disturbances)
    {
        errors = plant.Errors;
        this.disturbances = [.. disturbances];
        Actuators = Actuators.Of(scenario, errors);
        friction = new DryFriction(scenario.Commands.IsValve ? WithSeals(errors, scenario.Limits.Effort) : errors);
        viscous = errors.Viscous.Any(value => value > 0);
        rotorInertia = [.. errors.Apply(scenario.Segments).Select(segment => segment.Rotor)];
        gears = errors.HasLooseGears ? new Gears(rotorInertia, errors, friction) : null;
        loaded = Carrying(errors.Payload);
        unloaded = Carrying(errors.Payload - errors.PayloadStep);
        dynamics = loaded;

        ArmDynamics Carrying(double payload)
        {
            Segment[] segments = (errors with { Payload = payload }).Apply(scenario.Segments);
            IEnumerable<Segment> links = segments.Select(segment => segment with { Rotor = 0 });
            return new ArmDynamics(gears is null ? segments : links) { Up = plant.Up };
        }
    }

    /// <summary>Of the links.</summary>
    public double[] Position { get; } = PerJoint.Zeros();

    public double[] Velocity { get; } = PerJoint.Zeros();

    /// <summary>In joint units. The encoders are on the motors.</summary>
    public double[] MotorPosition => gears?.Position ?? Position;

    public double[] MotorVelocity => gears?.Velocity ?? Velocity;

    /// <summary>The torque that a closed brake can hold, on top of the friction.</summary>
    public double[] Brake => friction.Brake;

    internal Actuators Actuators { get; }

    /// <summary>Parks the arm, with its weight on the gears or the oil.</summary>
    public void Place(double[] position)
    {
        position.CopyTo(Position, 0);
        dynamics.Evaluate(Position, Velocity);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            gears?.Load(i, Position[i], dynamics.Bias[i]);
            Actuators.Carry(i, dynamics.Bias[i]);
        }
    }

    /// <summary>Drops the payload's step, or picks it up at the speed that the arm has.</summary>
    public void SwapPayload() => dynamics = dynamics == loaded ? unloaded : loaded;

    /// <summary>The external torque and the friction at the present state. The brakes are no part of it.</summary>
    public void Disturbance(double time, Span<double> torque)
    {
        dynamics.Evaluate(Position, Velocity);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            torque[i] = friction.WithoutBrake(i) - errors.Viscous[i] * MotorVelocity[i];
        }

        AddDisturbances(time, Velocity, torque);
    }

    /// <summary>Takes one step of at most this length, and returns its length. Stiffness shortens it.</summary>
    public double Step(double time, double longest)
    {
        dynamics.Evaluate(Position, Velocity);
        double step = longest / Math.Clamp(Math.Ceiling(longest * Stiffness()), 1, MostParts);

        MotorPosition.CopyTo(motorStart, 0);
        FirstStage(time, step);
        NextStage(time, ahead: 0.5 * step, weight: 2);
        NextStage(time, ahead: 0.5 * step, weight: 2);
        NextStage(time, ahead: step, weight: 1);

        for (int i = 0; i < PerJoint.Count; i++)
        {
            double velocity = Velocity[i] + step / 6 * accelerationSum[i];
            if (gears is null)
            {
                friction.NoteMotion(i, Velocity[i], velocity);

                // The friction was held over the step and the other torques were not, which leaves a trace of speed.
                velocity = friction.Holds(i) ? 0 : velocity;
            }

            Position[i] += step / 6 * velocitySum[i];
            Velocity[i] = velocity;
        }

        gears?.Advance(step);
        AdvanceActuators(step);
        return step;
    }

    private static Uncertainty WithSeals(Uncertainty errors, double[] effort) =>
        errors with
        {
            Coulomb = PerJoint.Of(i => errors.Coulomb[i] + ActuatorModel.SealFriction * effort[i]),
        };

    private void AdvanceActuators(double step)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            stageTravel[i] = MotorPosition[i] - motorStart[i];
        }

        Actuators.Advance(step, new Actuators.Shafts(motorStart, stageTravel, MotorVelocity));
    }

    private void FirstStage(double time, double step)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            stageVelocity[i] = Velocity[i];
            stageTravel[i] = gears is null ? 0 : 0.5 * step * gears.Velocity[i];
            velocitySum[i] = 0;
            accelerationSum[i] = 0;
        }

        Accelerate(time + Inset, elapsed: 0);
        if (gears is null)
        {
            friction.Resolve(step, dynamics.Mass, Velocity, stageAcceleration);
        }
        else
        {
            Drive(0.5 * step, gears.Velocity);
            gears.Resolve(step, motorTorque, new Gears.Links(dynamics.Mass, Position, Velocity), stageAcceleration);
        }

        AddStage(weight: 1);
    }

    /// <summary>Goes this far from the step's start at the rates of the stage before.</summary>
    private void NextStage(double time, double ahead, double weight)
    {
        for (int i = 0; i < PerJoint.Count; i++)
        {
            stageTravel[i] = ahead * stageVelocity[i];
            stagePosition[i] = Position[i] + stageTravel[i];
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

    /// <summary>Sums the torques in the stage's acceleration, then solves with M in place.</summary>
    private void Accelerate(double time, double elapsed)
    {
        if (gears is null)
        {
            Drive(elapsed, stageVelocity);
        }

        for (int i = 0; i < PerJoint.Count; i++)
        {
            double onLink = gears?.Torque[i] ?? motorTorque[i] + friction.Torque[i];
            stageAcceleration[i] = onLink - dynamics.Bias[i];
        }

        AddDisturbances(time, stageVelocity, stageAcceleration);
        new MassSolver(dynamics.Mass).Solve(stageAcceleration);
    }

    /// <summary>Finds the motors' torques less their viscous friction.</summary>
    private void Drive(double elapsed, double[] velocity)
    {
        Actuators.Deliver(elapsed, new Actuators.Shafts(motorStart, stageTravel, velocity), motorTorque);
        for (int i = 0; i < PerJoint.Count; i++)
        {
            motorTorque[i] -= errors.Viscous[i] * velocity[i];
        }
    }

    private void AddDisturbances(double time, ReadOnlySpan<double> velocity, Span<double> torque)
    {
        foreach (Disturbance disturbance in disturbances)
        {
            disturbance.Add(time, dynamics, velocity, torque);
        }
    }

    /// <summary>The sum of the rates, in 1/s, at which lag, gears, contact and damping act.</summary>
    private double Stiffness()
    {
        double rate = Math.Max(Actuators.Rate, gears is null ? 0 : GearRate);
        foreach (Disturbance disturbance in disturbances)
        {
            rate += disturbance.Stiffness(dynamics);
        }

        rate += viscous ? DampingRate() : 0;
        return double.IsFinite(rate) ? rate : 0;
    }

    private double DampingRate()
    {
        Span<double> inverseMass = stackalloc double[JointMatrix.Length];
        new MassSolver(dynamics.Mass).Invert(inverseMass);
        double rate = 0;
        for (int i = 0; i < PerJoint.Count; i++)
        {
            double mobility = gears is null ? inverseMass[JointMatrix.Index(i, i)] : 1 / rotorInertia[i];
            rate += mobility * errors.Viscous[i];
        }

        return rate;
    }
}
