using DcrCbf.Control;
using DcrCbf.Scenarios;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning.Loops;

/// <summary>
/// One joint's loops with one set of gains: how stable they are, and how far the disturbance and the noise move the
/// joint.
/// </summary>
public sealed class JointLoop(ScenarioFile scenario, WorkspaceSurvey survey, Exposure exposure, int joint, Gains gains)
{
    /// <summary>The delay beyond what is stated that forgiving gains stand, in periods.</summary>
    public const double ForgivenPeriods = 1.5;

    /// <summary>Noise is allowed for up to this many standard deviations.</summary>
    private const double Sigmas = 6;

    /// <summary>Derived gains stay stable with inertias this many times beyond the envelope's.</summary>
    private const double GainMargin = 1.3;

    /// <summary>The same where the delay margin is used up too.</summary>
    private const double GainMarginWhenLate = 1.03;

    /// <summary>No delay margin is looked for beyond this many periods.</summary>
    private const double MostLatePeriods = 8;

    /// <summary>A machine has all of the stated lags, or none.</summary>
    private static readonly double[] LagShares = [1, 0];

    private double? delayMargin;

    public Gains Gains => gains;

    public bool IsStable => Holds(widening: 1, delay: 0);

    public bool KeepsGainMargin => Holds(GainMargin, delay: 0);

    public bool ForgivesDelay => Holds(GainMarginWhenLate, ForgivenPeriods * scenario.Period);

    /// <summary>The delay beyond what is stated at which the loop turns unstable, in s.</summary>
    public double DelayMargin => delayMargin ??= FindDelayMargin();

    /// <summary>The unstated lag that the margins allow for: a period, where the delay margin is whole.</summary>
    public double UnstatedLag => Math.Min(DelayMargin / ForgivenPeriods, scenario.Period);

    private Uncertainty Envelope => scenario.Envelope.Plant;

    /// <summary>What the guarded profile predicts over: a first-order lag acts much like a delay as long.</summary>
    public static double PredictedLatency(ScenarioFile scenario) =>
        Math.Min(
            scenario.Latency + scenario.Envelope.Plant.ActuatorLag,
            ScenarioFile.MostLatencyPeriods * scenario.Period
        );

    /// <summary>
    /// The middle of the envelope's range. More would make a joint whose reading is prompt seem to brake too soon.
    /// </summary>
    public static double BelievedVelocityLag(ScenarioFile scenario, int joint) =>
        0.5 * MostVelocityLag(scenario, joint);

    /// <summary>Of the barrier and tracking loops, over the envelope's inertias and lags.</summary>
    public double SpectralRadius() => AllLoops(widening: 1, delay: 0).Max(loop => loop.SpectralRadius());

    /// <summary>How far past its boundary the disturbance and the noise can take the joint.</summary>
    /// <param name="startReserve">At the start all of the disturbance acts at once, less this.</param>
    public double PositionExcursion(double startReserve) =>
        LateLoops()
            .Max(loop =>
            {
                double atStart = loop.Step(LinearLoop.Position).Peak * (exposure.Size - startReserve);
                return Math.Max(Excursion(loop, LinearLoop.Position), atStart);
            });

    /// <summary>How far past the speed barrier they can take it. Guarded only.</summary>
    public double SpeedExcursion() => LateLoops().Max(loop => Excursion(AsSpeedBarrier(loop), LinearLoop.Velocity));

    /// <summary>The speed that a joint gains at the start, when all of the disturbance acts at once. Guarded only.</summary>
    public double StartSpeed() =>
        BarrierLoops(widening: 1, delay: 0).Max(loop => AsSpeedBarrier(loop).Step(LinearLoop.Velocity).Peak)
        * exposure.Size;

    /// <summary>The estimate's error for a unit step, with the model's own inertia.</summary>
    public StepFigures EstimateError() => BarrierLoop(lagShare: 1, response: 1, delay: 0).Step(LinearLoop.Estimate);

    /// <summary>The standard deviation of the commanded acceleration, and of its change in a period.</summary>
    /// <param name="differenced">Whether to take the velocity for differenced even where that is not stated.</param>
    public (double Level, double Change) CommandNoise(bool differenced)
    {
        LinearLoop loop = BarrierLoop(lagShare: 0, survey.MostResponse, delay: 0);
        double[][] responses = NoiseResponses(loop, LinearLoop.Command, differenced);
        return (Deviation(responses), Deviation([.. responses.Select(Differences)]));
    }

    /// <summary>
    /// Whether the loop is too slow to feed a mode whatever its phase: at and above the resonance, its gain times the
    /// resonance's height is below 1.
    /// </summary>
    public bool StaysBelow(FirstMode mode)
    {
        const int Rates = 24;
        double[] rates = [.. Enumerable.Range(0, Rates).Select(k => mode.Resonance * (1 + 2.0 * k / Rates))];
        IEnumerable<double> gain = BarrierLoop(lagShare: 0, survey.MostResponse, delay: 0).CommandGains(rates);
        double mostGain = rates.Zip(gain, (rate, value) => value * Math.Pow(HoldGain(rate), 2)).Max();
        return gains.Lambda1 + gains.Lambda2 < 0.5 * mode.Rate
            && mostGain * mode.InertiaRatio < 2 * Uncertainty.GearDamping;
    }

    /// <summary>A difference of two positions is half a period old.</summary>
    private static double MostVelocityLag(ScenarioFile scenario, int joint)
    {
        Uncertainty envelope = scenario.Envelope.Plant;
        return envelope.VelocityLag[joint] + (envelope.DifferencedVelocity ? 0.5 * scenario.Period : 0);
    }

    private static double Deviation(double[][] responses) =>
        Math.Sqrt(responses.Sum(response => response.Sum(value => value * value)));

    private static double[] Differences(double[] values) =>
        [.. values.Prepend(0).Zip(values, (before, after) => after - before)];

    private double HoldGain(double rate) => Math.Sin(0.5 * rate * scenario.Period) / (0.5 * rate * scenario.Period);

    private bool Holds(double widening, double delay) =>
        AllLoops(widening, delay).All(loop => loop.SpectralRadius() < 1);

    private double FindDelayMargin()
    {
        double stable = 0;
        double unstable = MostLatePeriods * scenario.Period;
        while (unstable - stable > 0.05 * scenario.Period)
        {
            double delay = 0.5 * (stable + unstable);
            (stable, unstable) = Holds(widening: 1, delay) ? (delay, unstable) : (stable, delay);
        }

        return stable;
    }

    /// <summary>An output's response to one sample of each noise, of one standard deviation.</summary>
    private double[][] NoiseResponses(LinearLoop loop, int output, bool differenced)
    {
        double[] toVelocity = loop.VelocityBlip(output);
        double[] toSlope = differenced || Envelope.DifferencedVelocity ? Differences(toVelocity) : [];
        return
        [
            [.. loop.PositionBlip(output).Select(value => value * exposure.PositionNoise)],
            [.. toVelocity.Select(value => value * exposure.VelocityNoise)],
            [.. toSlope.Select(value => value * exposure.PositionNoise / scenario.Period)],
        ];
    }

    private double Excursion(LinearLoop loop, int output)
    {
        StepFigures step = loop.Step(output);
        double noise = Deviation(NoiseResponses(loop, output, differenced: true));
        return step.Area * exposure.Rate + step.Peak * exposure.Step + Sigmas * noise;
    }

    private IEnumerable<LinearLoop> AllLoops(double widening, double delay) =>
        BarrierLoops(widening, delay).SelectMany(loop => new[] { loop, AsTracking(loop) });

    private IEnumerable<LinearLoop> LateLoops() => BarrierLoops(widening: 1, UnstatedLag);

    /// <summary>The position barrier's loop at the envelope's extremes of inertia and lag.</summary>
    private IEnumerable<LinearLoop> BarrierLoops(double widening, double delay) =>
        (
            from lagShare in LagShares
            from response in new[] { survey.MostResponse * widening, survey.LeastResponse / widening }
            select BarrierLoop(lagShare, response, delay)
        ).Distinct();

    private LinearLoop BarrierLoop(double lagShare, double response, double delay) =>
        new(
            scenario.Controller.Profile,
            scenario.Period,
            gains.Pole,
            Stiffness: gains.Lambda1 * gains.Lambda2,
            Damping: gains.Lambda1 + gains.Lambda2
        )
        {
            UsesObservedVelocity = scenario.Controller.UsesObservedVelocity,
            Predicted = PredictedLatency(scenario),
            BelievedVelocityLag = BelievedVelocityLag(scenario, joint),
            Latency = scenario.Latency + delay,
            ActuatorLag = lagShare * Envelope.ActuatorLag,
            VelocityLag = lagShare * MostVelocityLag(scenario, joint),
            Response = response,
        };

    private LinearLoop AsTracking(LinearLoop loop) =>
        loop with
        {
            Stiffness = gains.Kp,
            Damping = gains.Kd,
            UsesEstimate = loop.Profile == Profile.Guarded,
        };

    private LinearLoop AsSpeedBarrier(LinearLoop loop) => loop with { Stiffness = 0, Damping = gains.Lambda2 };
}
