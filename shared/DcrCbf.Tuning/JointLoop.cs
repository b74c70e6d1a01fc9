using DcrCbf.Control;
using DcrCbf.Scenarios;

namespace DcrCbf.Tuning;

/// <summary>One joint's loops under its exposure: how stable they are, and how far they let the joint stray.</summary>
public sealed class JointLoop(ScenarioFile scenario, Exposure exposure, Gains gains)
{
    /// <summary>Noise is allowed for up to this many standard deviations.</summary>
    private const double Sigmas = 6;

    /// <summary>Derived gains stay stable with inertias this many times beyond the envelope's.</summary>
    private const double GainMargin = 1.3;

    /// <summary>The share of the braking that noise in the command may take.</summary>
    private const double NoiseShare = 0.15;

    private const int Candidates = 36;

    /// <summary>Each candidate's gains are this share of those before.</summary>
    private const double Slowdown = 0.9;

    public Gains Gains => gains;

    public bool IsStable => SpectralRadius() < 1;

    private bool KeepsGainMargin => SpectralRadius(GainMargin) < 1;

    /// <summary>What the guarded profile predicts over: a first-order lag acts much like a delay as long.</summary>
    public static double PredictedLatency(ScenarioFile scenario) =>
        Math.Min(
            scenario.Latency + scenario.Envelope.Plant.ActuatorLag,
            ScenarioFile.MostLatencyPeriods * scenario.Period
        );

    /// <summary>
    /// The fastest gains, on one scale, that keep the gain margin and whose noise stays within its share.
    /// </summary>
    /// <param name="overrides">Puts the user's own gains in the place of derived ones.</param>
    public static JointLoop Tune(ScenarioFile scenario, Exposure exposure, double braking, Func<Gains, Gains> overrides)
    {
        // Beyond 100 rad/s a real arm's unmodelled flexibility would decide, whatever the period allows.
        double fastest = Math.Min(1, 250 * scenario.Period);
        JointLoop[] candidates =
        [
            .. Enumerable
                .Range(0, Candidates)
                .Select(step => ScaledGains(scenario, fastest * Math.Pow(Slowdown, step)))
                .Select(derived => new JointLoop(scenario, exposure, overrides(derived))),
        ];
        return candidates.FirstOrDefault(loop => loop.KeepsGainMargin && loop.CommandNoise() <= NoiseShare * braking)
            ?? candidates.FirstOrDefault(loop => loop.KeepsGainMargin)
            ?? candidates[0];
    }

    /// <summary>Of the barrier and tracking loops, over the envelope's inertias widened by a factor.</summary>
    public double SpectralRadius(double widening = 1) =>
        BarrierLoops(widening).Max(loop => Math.Max(loop.SpectralRadius(), AsTracking(loop).SpectralRadius()));

    /// <summary>How far past its boundary the joint can get.</summary>
    /// <param name="startReserve">At the start all that is unforeseen acts at once, less this.</param>
    public double PositionExcursion(double startReserve) =>
        BarrierLoops()
            .Max(loop =>
            {
                double atStart = loop.Step(LinearLoop.Position).Peak * (exposure.Size - startReserve);
                return Math.Max(Excursion(loop, LinearLoop.Position), atStart);
            });

    /// <summary>How far past the speed barrier the joint can get. Guarded only.</summary>
    public double SpeedExcursion() => BarrierLoops().Max(loop => Excursion(AsSpeedBarrier(loop), LinearLoop.Velocity));

    /// <summary>The estimate's error for a unit step, with the model's own inertia.</summary>
    public StepFigures EstimateError() =>
        BarrierLoop(scenario.Envelope.Plant.ActuatorLag, response: 1).Step(LinearLoop.Estimate);

    private static Gains ScaledGains(ScenarioFile scenario, double scale)
    {
        double lambda2 = 0.4 * scale / scenario.Period;
        double observerDecay = scenario.Controller.Profile == Profile.Paper ? 0.7 : 1.1;
        return new Gains(
            Lambda1: 0.5 * lambda2,
            Lambda2: lambda2,
            Kp: 0.25 * lambda2 * lambda2,
            Kd: lambda2,
            Pole: Math.Exp(-observerDecay * scale)
        );
    }

    private double CommandNoise() => BarrierLoops().Max(loop => Noise(loop, LinearLoop.Command));

    private double Noise(LinearLoop loop, int output) =>
        loop.Noise(output, exposure.PositionNoise, exposure.VelocityNoise);

    private double Excursion(LinearLoop loop, int output)
    {
        StepFigures step = loop.Step(output);
        return step.Area * exposure.Rate + step.Peak * exposure.Step + Sigmas * Noise(loop, output);
    }

    /// <summary>The position barrier's loop at the envelope's extremes of inertia and lag.</summary>
    private IEnumerable<LinearLoop> BarrierLoops(double widening = 1) =>
        from lag in new[] { scenario.Envelope.Plant.ActuatorLag, 0 }.Distinct()
        from response in new[] { exposure.LeastResponse / widening, exposure.MostResponse * widening }
        select BarrierLoop(lag, response);

    private LinearLoop BarrierLoop(double lag, double response) =>
        new(
            scenario.Controller.Profile,
            scenario.Period,
            scenario.Latency,
            PredictedLatency(scenario),
            lag,
            gains.Pole,
            Stiffness: gains.Lambda1 * gains.Lambda2,
            Damping: gains.Lambda1 + gains.Lambda2,
            response
        );

    private LinearLoop AsTracking(LinearLoop loop) =>
        loop with
        {
            Stiffness = gains.Kp,
            Damping = gains.Kd,
            UsesEstimate = loop.Profile == Profile.Guarded,
        };

    private LinearLoop AsSpeedBarrier(LinearLoop loop) => loop with { Stiffness = 0, Damping = gains.Lambda2 };
}
