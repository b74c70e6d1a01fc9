using DcrCbf.Control;
using MathNet.Numerics.LinearAlgebra;

namespace DcrCbf.Tuning;

/// <summary>What a loop's output does, for each unit of input.</summary>
/// <param name="Peak">The largest excursion after a step.</param>
/// <param name="Area">∫|step response| dt, which bounds the excursion for any input of bounded rate.</param>
public readonly record struct StepFigures(double Peak, double Area);

/// <summary>
/// One joint while a barrier or the tracking law is active, as a sampled linear system in units of acceleration:
/// observer, prediction, feedback, latency, actuator lag and a wrong inertia.
/// </summary>
/// <param name="Predicted">The latency that the guarded controller believes in.</param>
/// <param name="Response">The true acceleration for each unit of commanded one.</param>
public sealed record LinearLoop(
    Profile Profile,
    double Period,
    double Latency,
    double Predicted,
    double Lag,
    double Pole,
    double Stiffness,
    double Damping,
    double Response
)
{
    public const int Position = 0,
        Velocity = 1,
        Estimate = 2;
    private const int Actuator = 3,
        ExpectedPosition = 4,
        ExpectedVelocity = 5;

    /// <summary>The latest command; older ones follow it.</summary>
    public const int Command = 6;

    private const int Horizon = 4000;

    public enum Input
    {
        Disturbance,
        PositionNoise,
        VelocityNoise,
    }

    /// <summary>The paper's tracking law is the one that does not use the estimate.</summary>
    public bool UsesEstimate { get; init; } = true;

    private int Order => Command + 2 + (int)(Math.Max(Latency, Predicted) / Period);

    /// <summary>Below 1 the loop is stable.</summary>
    public double SpectralRadius()
    {
        IEnumerable<double[]> columns = Enumerable
            .Range(0, Order)
            .Select(unit => Next([.. Enumerable.Range(0, Order).Select(i => i == unit ? 1.0 : 0)], null));
        return Matrix<double>
            .Build.DenseOfColumnArrays(columns)
            .Evd(Symmetricity.Asymmetric)
            .EigenValues.Max(value => value.Magnitude);
    }

    /// <summary>For a step in the disturbance's acceleration, measured from where the output settles.</summary>
    public StepFigures Step(int output)
    {
        double[] trace = [.. Trace(Input.Disturbance, held: true).Select(state => state[output])];
        return new(
            trace.Append(0).Max(value => Math.Abs(value - trace[^1])),
            Period * trace.Sum(value => Math.Abs(value - trace[^1]))
        );
    }

    /// <summary>The standard deviation of an output, for white noise of these deviations on the two readings.</summary>
    public double Noise(int output, double position, double velocity)
    {
        double Energy(Input input) => Trace(input, held: false).Sum(state => state[output] * state[output]);
        return Math.Sqrt(
            position * position * Energy(Input.PositionNoise) + velocity * velocity * Energy(Input.VelocityNoise)
        );
    }

    private IEnumerable<double[]> Trace(Input input, bool held)
    {
        double[] state = new double[Order];
        double largest = 0;
        for (int step = 0, quiet = 0; step < Horizon && quiet < Order; step++)
        {
            double[] next = Next(state, held || step == 0 ? input : null);
            double change = Math.Abs(next[Command] - state[Command]);
            largest = Math.Max(largest, change);
            quiet = change < 1e-9 * largest ? quiet + 1 : 0;
            yield return state = next;
        }
    }

    private double[] Next(double[] state, Input? input)
    {
        double[] x = [.. state];
        double t = Period,
            r = 1 - Pole;
        double q = x[Position] + (input == Input.PositionNoise ? 1 : 0),
            v = x[Velocity] + (input == Input.VelocityNoise ? 1 : 0);
        Array.Copy(state, Command, x, Command + 1, Order - Command - 1);
        if (Profile == Profile.Paper)
        {
            double error = q - x[ExpectedPosition];
            x[Estimate] += r * r * r / (t * t) * error;
            x[Command] = -Stiffness * q - Damping * v - (UsesEstimate ? x[Estimate] : 0);
            double a = x[Command] + state[Estimate];
            x[ExpectedPosition] += t * x[ExpectedVelocity] + 0.5 * t * t * a + 3 * r * error;
            x[ExpectedVelocity] += t * a + r * r * (3 - 0.5 * r) / t * error;
        }
        else
        {
            double error = v - x[ExpectedVelocity];
            x[Estimate] += r * r / t * error;
            x[ExpectedVelocity] = v - Pole * Pole * error;
            foreach ((int age, double time) in Acting(Predicted, Predicted))
            {
                double a = x[Command + age] + x[Estimate];
                (q, v) = (q + time * v + 0.5 * time * time * a, v + time * a);
            }

            x[Command] = -Stiffness * q - Damping * v - x[Estimate];
            x[ExpectedVelocity] += Acting(Predicted, t).Sum(part => part.Time * (x[Command + part.Age] + x[Estimate]));
            x[ExpectedPosition] = 0;
        }

        Move(x, input == Input.Disturbance ? 1 : 0);
        return x;
    }

    private void Move(double[] x, double disturbance)
    {
        foreach ((int age, double time) in Acting(Latency, Period))
        {
            double command = x[Command + age],
                behind = Lag > 0 ? x[Actuator] - command : 0,
                gone = Lag > 0 ? 1 - Math.Exp(-time / Lag) : 1;
            double a = Response * command + disturbance;
            x[Position] += time * x[Velocity] + 0.5 * time * time * a + Response * behind * Lag * (time - Lag * gone);
            x[Velocity] += time * a + Response * behind * Lag * gone;
            x[Actuator] = command + behind * (1 - gone);
        }

        // The speed barrier leaves the position free, and that is no instability.
        x[Position] = Stiffness > 0 ? x[Position] : 0;
    }

    /// <summary>Which commands act, oldest first, and for how long, during the given time from now.</summary>
    private IEnumerable<(int Age, double Time)> Acting(double latency, double duration)
    {
        for (int age = (int)(latency / Period) + 1; age >= 0; age--)
        {
            double from = latency - age * Period,
                time = Math.Min(from + Period, duration) - Math.Max(from, 0);
            if (time > 0)
            {
                yield return (age, time);
            }
        }
    }
}
