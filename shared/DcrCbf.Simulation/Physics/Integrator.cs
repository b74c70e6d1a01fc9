using System.Runtime.CompilerServices;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Simulation.Physics;

/// <summary>Moves the true arm by RK4, with actuator lag, friction, brakes and disturbances. It allocates nothing.</summary>
internal sealed class Integrator(
    IEnumerable<Segment> segments,
    Uncertainty plant,
    IEnumerable<Disturbance> disturbances
)
{
    private const int FrictionSweeps = 60;

    private readonly ArmDynamics dynamics = new(segments);
    private readonly Disturbance[] disturbances = [.. disturbances];
    private readonly double[] dry = new double[4];
    private readonly bool viscous = plant.Viscous.Any(value => value > 0);

    public double[] Position { get; } = new double[4];

    public double[] Velocity { get; } = new double[4];

    /// <summary>What the actuators are told, and what they deliver.</summary>
    public double[] Command { get; } = new double[4];

    public double[] Torque { get; } = new double[4];

    /// <summary>The torque that a closed brake can hold, on top of Coulomb friction.</summary>
    public double[] Brake { get; } = new double[4];

    /// <summary>The external torque and the friction at the present state. The brakes are no part of it.</summary>
    public void Disturbance(double time, Span<double> torque)
    {
        dynamics.Evaluate(Position, Velocity);
        for (int i = 0; i < 4; i++)
        {
            torque[i] = Math.Clamp(dry[i], -plant.Coulomb[i], plant.Coulomb[i]);
        }

        AddDisturbances(time, Velocity, torque);
    }

    /// <summary>Takes one step of at most this length, and returns its length. A stiff contact or damping shortens it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Step(double time, double longest)
    {
        Span<double> q = stackalloc double[4],
            v = stackalloc double[4],
            a = stackalloc double[4],
            sumV = stackalloc double[4],
            sumA = stackalloc double[4];
        double[] q0 = Position,
            v0 = Velocity;
        dynamics.Evaluate(q0, v0);
        double h = longest / Math.Clamp(Math.Ceiling(longest * Stiffness()), 1, 1000);

        // Stages lie just inside the step, so that a jump at either end belongs to the neighbour.
        Accelerate(time + 1e-10, 0, v0, a);
        ResolveDryFriction(h, a);
        for (int stage = 0; stage < 4; stage++)
        {
            double weight = stage is 0 or 3 ? 1 : 2,
                ahead = stage == 2 ? h : 0.5 * h;
            for (int i = 0; i < 4; i++)
            {
                double speed = stage == 0 ? v0[i] : v[i];
                sumV[i] += weight * speed;
                sumA[i] += weight * a[i];
                q[i] = q0[i] + ahead * speed;
                v[i] = v0[i] + ahead * a[i];
            }

            if (stage < 3)
            {
                dynamics.Evaluate(q, v);
                Accelerate(time + ahead - 1e-10, ahead, v, a);
            }
        }

        double left = Lagging(h);
        for (int i = 0; i < 4; i++)
        {
            q0[i] += h / 6 * sumV[i];
            v0[i] += h / 6 * sumA[i];
            Torque[i] = Command[i] + left * (Torque[i] - Command[i]);
        }

        return h;
    }

    private double Lagging(double elapsed) => plant.ActuatorLag > 0 ? Math.Exp(-elapsed / plant.ActuatorLag) : 0;

    private void Accelerate(double time, double elapsed, ReadOnlySpan<double> velocity, Span<double> acceleration)
    {
        double left = Lagging(elapsed);
        for (int i = 0; i < 4; i++)
        {
            acceleration[i] = Command[i] + left * (Torque[i] - Command[i]) + dry[i] - dynamics.Bias[i];
        }

        AddDisturbances(time, velocity, acceleration);
        new MassSolver(dynamics.Mass).Solve(acceleration);
    }

    private void AddDisturbances(double time, ReadOnlySpan<double> velocity, Span<double> torque)
    {
        for (int i = 0; i < 4 && viscous; i++)
        {
            torque[i] -= plant.Viscous[i] * velocity[i];
        }

        foreach (Disturbance disturbance in disturbances)
        {
            disturbance.Add(time, dynamics, velocity, torque);
        }
    }

    private double Stiffness()
    {
        double rate = plant.ActuatorLag > 1e-4 ? 1 / plant.ActuatorLag : 0;
        foreach (Disturbance disturbance in disturbances)
        {
            rate += disturbance.Stiffness(dynamics);
        }

        if (viscous)
        {
            Span<double> inverse = stackalloc double[16];
            new MassSolver(dynamics.Mass).Invert(inverse);
            for (int i = 0; i < 4; i++)
            {
                rate += inverse[5 * i] * plant.Viscous[i];
            }
        }

        return double.IsFinite(rate) ? rate : 0;
    }

    /// <summary>
    /// Finds the friction torques, constant over the step, that stop each joint at its end or else reach their limit,
    /// by projected Gauss-Seidel. A joint then truly sticks, where a smoothed sign function would creep.
    /// </summary>
    private void ResolveDryFriction(double h, Span<double> acceleration)
    {
        bool any = false;
        for (int i = 0; i < 4; i++)
        {
            any |= plant.Coulomb[i] + Brake[i] > 0 || dry[i] != 0;
        }

        if (!any)
        {
            return;
        }

        Span<double> inverse = stackalloc double[16];
        new MassSolver(dynamics.Mass).Invert(inverse);
        double moved = 1;
        for (int sweep = 0; sweep < FrictionSweeps && moved > 1e-7; sweep++)
        {
            moved = 0;
            for (int i = 0; i < 4; i++)
            {
                double limit = plant.Coulomb[i] + Brake[i];
                double change =
                    Math.Clamp(dry[i] - (Velocity[i] / h + acceleration[i]) / inverse[5 * i], -limit, limit) - dry[i];
                dry[i] += change;
                moved += Math.Abs(change * inverse[5 * i]);
                for (int k = 0; k < 4; k++)
                {
                    acceleration[k] += change * inverse[4 * i + k];
                }
            }
        }
    }
}
