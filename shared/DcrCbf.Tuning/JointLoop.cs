using DcrCbf.Control;
using DcrCbf.Scenarios;

namespace DcrCbf.Tuning;

public sealed record Gains(double Lambda1, double Lambda2, double Kp, double Kd, double Pole);

/// <summary>What acts on one joint unforeseen, in units of acceleration, at the worst point of the survey.</summary>
/// <param name="Size">All of it at once.</param>
/// <param name="Rate">How fast its smooth part can change, per second.</param>
/// <param name="Step">The part that can jump.</param>
/// <param name="LeastResponse">The least true acceleration for each unit of commanded one, and then the most.</param>
/// <param name="PositionNoise">A standard deviation that includes the encoder's steps.</param>
public sealed record Exposure(
    double Size,
    double Rate,
    double Step,
    double LeastResponse,
    double MostResponse,
    double PositionNoise,
    double VelocityNoise
);

/// <summary>One joint's loops under its exposure: how stable they are, and how far they let the joint stray.</summary>
public sealed class JointLoop(ScenarioFile scenario, Exposure exposure, Gains gains)
{
    /// <summary>Noise is allowed for up to this many standard deviations.</summary>
    private const double Sigmas = 6;

    public Gains Gains => gains;

    /// <summary>The latency that the guarded profile predicts over: a first-order lag acts much like a delay of its time constant.</summary>
    public static double PredictedLatency(ScenarioFile scenario) =>
        Math.Min(
            scenario.Latency + scenario.Envelope.Plant.ActuatorLag,
            ScenarioFile.MostLatencyPeriods * scenario.Period
        );

    /// <summary>
    /// The fastest gains, on one scale, whose loops keep a gain margin of 1.3 beyond the envelope and whose noise stays
    /// within a share of the braking. The user's own gains take their place.
    /// </summary>
    public static JointLoop Tune(ScenarioFile scenario, Exposure exposure, double braking, Func<Gains, Gains> overrides)
    {
        JointLoop Scaled(double scale)
        {
            double lambda2 = 0.4 * scale / scenario.Period;
            double pole = Math.Exp(-(scenario.Controller.Profile == Profile.Paper ? 0.7 : 1.1) * scale);
            return new JointLoop(
                scenario,
                exposure,
                overrides(new Gains(0.5 * lambda2, lambda2, 0.25 * lambda2 * lambda2, lambda2, pole))
            );
        }

        // Beyond 100 rad/s a real arm's unmodelled flexibility would decide, whatever the period allows.
        double fastest = Math.Min(1, 250 * scenario.Period);
        JointLoop[] candidates = [.. Enumerable.Range(0, 36).Select(step => Scaled(fastest * Math.Pow(0.9, step)))];
        return candidates.FirstOrDefault(loop => loop.SpectralRadius(1.3) < 1 && loop.CommandNoise() <= 0.15 * braking)
            ?? candidates.FirstOrDefault(loop => loop.SpectralRadius(1.3) < 1)
            ?? candidates[0];
    }

    /// <summary>Of the barrier and tracking loops, over the envelope's inertias widened by a factor.</summary>
    public double SpectralRadius(double widening = 1) =>
        Loops(widening)
            .SelectMany(loop =>
                new[]
                {
                    loop,
                    loop with
                    {
                        Stiffness = gains.Kp,
                        Damping = gains.Kd,
                        UsesEstimate = loop.Profile == Profile.Guarded,
                    },
                }
            )
            .Max(loop => loop.SpectralRadius());

    /// <summary>How far past its boundary the joint can get. At the start all that is unforeseen acts at once, less the reserve.</summary>
    public double PositionExcursion(double startReserve) =>
        Loops(1)
            .Max(loop =>
                Math.Max(
                    Excursion(loop, LinearLoop.Position),
                    loop.Step(LinearLoop.Position).Peak * (exposure.Size - startReserve)
                )
            );

    /// <summary>How far past the speed barrier the joint can get. Guarded only.</summary>
    public double SpeedExcursion() =>
        Loops(1).Max(loop => Excursion(loop with { Stiffness = 0, Damping = gains.Lambda2 }, LinearLoop.Velocity));

    /// <summary>The estimate's error for a unit step, with the model's own inertia.</summary>
    public StepFigures EstimateError() => (Loops(1).First() with { Response = 1 }).Step(LinearLoop.Estimate);

    private double CommandNoise() =>
        Loops(1).Max(loop => loop.Noise(LinearLoop.Command, exposure.PositionNoise, exposure.VelocityNoise));

    private double Excursion(LinearLoop loop, int output)
    {
        StepFigures step = loop.Step(output);
        return step.Area * exposure.Rate
            + step.Peak * exposure.Step
            + Sigmas * loop.Noise(output, exposure.PositionNoise, exposure.VelocityNoise);
    }

    /// <summary>The position barrier's loop at the envelope's extremes of inertia and lag.</summary>
    private IEnumerable<LinearLoop> Loops(double widening) =>
        from lag in new[] { scenario.Envelope.Plant.ActuatorLag, 0 }.Distinct()
        from response in new[] { exposure.LeastResponse / widening, exposure.MostResponse * widening }
        select new LinearLoop(
            scenario.Controller.Profile,
            scenario.Period,
            scenario.Latency,
            PredictedLatency(scenario),
            lag,
            gains.Pole,
            gains.Lambda1 * gains.Lambda2,
            gains.Lambda1 + gains.Lambda2,
            response
        );
}
