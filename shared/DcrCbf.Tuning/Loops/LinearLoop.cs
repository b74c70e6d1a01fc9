using System.Numerics;
using DcrCbf.Control;
using MathNet.Numerics.LinearAlgebra;

namespace DcrCbf.Tuning.Loops;

/// <summary>What a loop's output does, for each unit of input.</summary>
/// <param name="Peak">The largest excursion after a step.</param>
/// <param name="Area">∫|step response| dt, which bounds the excursion for any input of bounded rate.</param>
public readonly record struct StepFigures(double Peak, double Area);

/// <summary>
/// One joint while a barrier or the tracking law is active, as a sampled linear system in units of acceleration:
/// observer, prediction, feedback, latency, the lags of actuator and velocity, and a wrong inertia.
/// </summary>
internal sealed record LinearLoop(Profile Profile, double Period, double Pole, double Stiffness, double Damping)
{
    // Places in the state vector. The latest command is followed by the older ones.
    public const int Position = 0;
    public const int Velocity = 1;
    public const int Estimate = 2;
    private const int Actuator = 3;
    private const int ExpectedPosition = 4;
    private const int ExpectedVelocity = 5;
    private const int LaggedVelocity = 6;
    private const int Shortfall = 7;
    public const int Command = 8;

    /// <summary>The most periods that a response is followed for.</summary>
    private const int Horizon = 4000;

    /// <summary>The paper's tracking law is the one that does not use the estimate.</summary>
    public bool UsesEstimate { get; init; } = true;

    public bool UsesObservedVelocity { get; init; }

    /// <summary>The latency that the guarded controller believes in.</summary>
    public double Predicted { get; init; }

    public double BelievedVelocityLag { get; init; }

    public double Latency { get; init; }

    public double ActuatorLag { get; init; }

    public double VelocityLag { get; init; }

    /// <summary>The true acceleration for each unit of commanded one.</summary>
    public double Response { get; init; } = 1;

    private int Order => Command + 2 + (int)(Math.Max(Latency, Predicted) / Period);

    /// <summary>Below 1 the loop is stable.</summary>
    public double SpectralRadius()
    {
        IEnumerable<double[]> columns = Enumerable.Range(0, Order).Select(place => Next(UnitState(place), default));
        Matrix<double> transition = Matrix<double>.Build.DenseOfColumnArrays(columns);
        return transition.Evd(Symmetricity.Asymmetric).EigenValues.Max(value => value.Magnitude);
    }

    /// <summary>For a step in the disturbance's acceleration, measured from where the output settles.</summary>
    public StepFigures Step(int output)
    {
        var step = new Input { Disturbance = 1 };
        double[] trace = [.. Trace(first: step, later: step).Select(state => state[output])];
        return new StepFigures(Peak: trace.Append(0).Max(Excursion), Area: Period * trace.Sum(Excursion));

        double Excursion(double value) => Math.Abs(value - trace[^1]);
    }

    /// <summary>An output after a position reading that is off by one, once.</summary>
    public double[] PositionBlip(int output) => Impulse(new Input { PositionNoise = 1 }, output);

    public double[] VelocityBlip(int output) => Impulse(new Input { VelocityNoise = 1 }, output);

    /// <summary>The amplitude of the command that a disturbance of these rates causes, in rad/s.</summary>
    public IEnumerable<double> CommandGains(IEnumerable<double> rates)
    {
        double[] response = Impulse(new Input { Disturbance = 1 }, Command);
        return rates.Select(rate =>
            response
                .Select((value, step) => Complex.FromPolarCoordinates(value, rate * step * Period))
                .Aggregate(Complex.Add)
                .Magnitude
        );
    }

    private double[] Impulse(Input impulse, int output) =>
        [.. Trace(impulse, later: default).Select(state => state[output])];

    private double[] UnitState(int place)
    {
        double[] state = new double[Order];
        state[place] = 1;
        return state;
    }

    /// <summary>The states from rest until the command has settled.</summary>
    private IEnumerable<double[]> Trace(Input first, Input later)
    {
        double[] state = new double[Order];
        double largestChange = 0;
        int quietSteps = 0;
        for (int step = 0; step < Horizon && quietSteps < Order; step++)
        {
            double[] next = Next(state, step == 0 ? first : later);
            double change = Math.Abs(next[Command] - state[Command]);
            largestChange = Math.Max(largestChange, change);
            quietSteps = change < 1e-5 * largestChange ? quietSteps + 1 : 0;
            state = next;
            yield return state;
        }
    }

    private double[] Next(double[] state, Input input)
    {
        double[] x = [.. state];
        Array.Copy(state, Command, x, Command + 1, Order - Command - 1);
        double position = x[Position] + input.PositionNoise;
        double velocity = x[LaggedVelocity] + input.VelocityNoise;
        if (Profile == Profile.Paper)
        {
            ControlAsPaper(x, position, velocity);
        }
        else
        {
            ControlGuarded(x, position, velocity);
        }

        Move(x, input.Disturbance);
        return x;
    }

    /// <summary>A third-order observer on the position, and feedback on the readings as they are.</summary>
    private void ControlAsPaper(double[] x, double position, double velocity)
    {
        double t = Period;
        double r = 1 - Pole;
        double error = position - x[ExpectedPosition];
        double earlierEstimate = x[Estimate];
        x[Estimate] += r * r * r / (t * t) * error;
        x[Command] = -Stiffness * position - Damping * velocity - (UsesEstimate ? x[Estimate] : 0);

        double acceleration = x[Command] + earlierEstimate;
        x[ExpectedPosition] += t * x[ExpectedVelocity] + 0.5 * t * t * acceleration + 3 * r * error;
        x[ExpectedVelocity] += t * acceleration + r * r * (3 - 0.5 * r) / t * error;
    }

    /// <summary>
    /// A second-order observer on the velocity, and feedback on the state predicted past the latency.
    /// </summary>
    private void ControlGuarded(double[] x, double position, double reading)
    {
        double r = 1 - Pole;
        double velocity = reading + x[Shortfall];
        double error = velocity - x[ExpectedVelocity];
        x[Estimate] += r * r / Period * error;
        x[ExpectedVelocity] = velocity - Pole * Pole * error;
        velocity = UsesObservedVelocity ? x[ExpectedVelocity] : velocity;
        foreach ((int age, double time) in Acting(Predicted, Predicted))
        {
            double acceleration = x[Command + age] + x[Estimate];
            position = position + time * velocity + 0.5 * time * time * acceleration;
            velocity += time * acceleration;
        }

        x[Command] = -Stiffness * position - Damping * velocity - x[Estimate];
        double gained = Acting(Predicted, Period).Sum(part => part.Time * (x[Command + part.Age] + x[Estimate]));
        x[ExpectedVelocity] += gained;
        x[Shortfall] = (x[Shortfall] + gained) * BelievedVelocityLag / (BelievedVelocityLag + Period);
        x[ExpectedPosition] = 0;
    }

    /// <summary>The true joint over one period, with the exact solution of its actuator's lag.</summary>
    private void Move(double[] x, double disturbance)
    {
        foreach ((int age, double time) in Acting(Latency, Period))
        {
            double command = x[Command + age];
            double behind = ActuatorLag > 0 ? x[Actuator] - command : 0;
            double caughtUp = ActuatorLag > 0 ? 1 - Math.Exp(-time / ActuatorLag) : 1;
            double acceleration = Response * command + disturbance;
            double lagVelocity = Response * behind * ActuatorLag;
            x[Position] +=
                time * x[Velocity] + 0.5 * time * time * acceleration + lagVelocity * (time - ActuatorLag * caughtUp);
            double gained = time * acceleration + lagVelocity * caughtUp;
            x[LaggedVelocity] = x[Velocity] + gained - ReadingShortfall(x[Velocity] - x[LaggedVelocity], gained, time);
            x[Velocity] += gained;
            x[Actuator] = command + behind * (1 - caughtUp);
        }

        // The speed barrier leaves the position free, and that is no instability.
        if (Stiffness == 0)
        {
            x[Position] = 0;
        }
    }

    /// <summary>Of a lagging velocity reading, after a time in which the velocity changed evenly.</summary>
    private double ReadingShortfall(double before, double gained, double time)
    {
        double kept = VelocityLag > 0 ? Math.Exp(-time / VelocityLag) : 0;
        return kept * before + (1 - kept) * VelocityLag * gained / time;
    }

    /// <summary>Which commands act, oldest first, and for how long, during the given time from now.</summary>
    private IEnumerable<(int Age, double Time)> Acting(double latency, double duration)
    {
        for (int age = (int)(latency / Period) + 1; age >= 0; age--)
        {
            double from = latency - age * Period;
            double time = Math.Min(from + Period, duration) - Math.Max(from, 0);
            if (time > 1e-12)
            {
                yield return (age, time);
            }
        }
    }

    private readonly record struct Input(double Disturbance, double PositionNoise, double VelocityNoise);
}
