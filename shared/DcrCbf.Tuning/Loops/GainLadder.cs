using DcrCbf.Control;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning.Loops;

/// <summary>One joint's candidate gains on one scale, from the fastest at rung 0 downward.</summary>
public sealed class GainLadder
{
    private const int Rungs = 52;

    /// <summary>Each rung's gains are this share of those above.</summary>
    private const double Slowdown = 0.93;

    /// <summary>The share of the braking that noise in the command may take.</summary>
    private const double NoiseShare = 0.15;

    /// <summary>
    /// The standard deviation of the torque's change in a period that noise may cause, of the effort.
    /// </summary>
    private const double ChatterShare = 0.05;

    private readonly JointLoop[] loops;
    private readonly Exposure exposure;
    private readonly double braking;

    /// <param name="chosen">The user's own gains, which take the place of derived ones; or null.</param>
    public GainLadder(ScenarioFile scenario, TuningBasis basis, int joint, ControllerOptions? chosen)
    {
        exposure = basis.Exposures[joint];
        braking = basis.Briskest.Braking[joint];

        // Beyond 100 rad/s a real arm's unmodelled flexibility would decide, whatever the period allows.
        double fastestScale = Math.Min(1, 250 * scenario.Period);
        loops =
        [
            .. Enumerable
                .Range(0, Rungs)
                .Select(rung => Overridden(Scaled(scenario, fastestScale * Math.Pow(Slowdown, rung)), chosen, joint))
                .Distinct()
                .Select(gains => new JointLoop(scenario, basis.Survey, exposure, joint, gains)),
        ];

        int stable = FirstRung(0, loop => loop.KeepsGainMargin) ?? 0;
        int belowMode = basis.Mode is null ? stable : FirstRung(stable, loop => loop.StaysBelow(basis.Mode)) ?? stable;
        Fastest = FirstRung(belowMode, loop => IsQuiet(loop, differenced: false)) ?? belowMode;

        int lateSafe = FirstRung(Fastest, loop => loop.ForgivesDelay) ?? Fastest;
        int quiet = FirstRung(lateSafe, loop => IsQuiet(loop, differenced: true)) ?? lateSafe;
        Forgiving = scenario.Controller.Profile == Profile.Guarded ? quiet : Fastest;
    }

    /// <summary>The first rung that suits the machine as it is stated.</summary>
    public int Fastest { get; }

    /// <summary>The first that also forgives a delay and a differenced velocity.</summary>
    public int Forgiving { get; }

    public JointLoop this[int rung] => loops[rung];

    public int RungOf(JointLoop loop) => Array.IndexOf(loops, loop);

    /// <summary>An observer costs the most delay margin, so it gives way first.</summary>
    private static Gains Scaled(ScenarioFile scenario, double scale)
    {
        double lambda2 = 0.4 * scale / scenario.Period;
        double lambda1 = 0.6 * lambda2;
        double observerDecay =
            scenario.Controller.Profile == Profile.Paper ? 0.7 * scale : 1.1 * scale * Math.Max(scale, 0.5);
        double kd = 1.25 * lambda2;
        return new Gains(lambda1, lambda2, Kp: 0.4 * kd * kd, kd, Pole: Math.Exp(-observerDecay));
    }

    private static Gains Overridden(Gains derived, ControllerOptions? chosen, int i) =>
        new(
            chosen?.Lambda1?[i] ?? derived.Lambda1,
            chosen?.Lambda2?[i] ?? derived.Lambda2,
            chosen?.Kp?[i] ?? derived.Kp,
            chosen?.Kd?[i] ?? derived.Kd,
            chosen?.ObserverPole?[i] ?? derived.Pole
        );

    private int? FirstRung(int from, Predicate<JointLoop> suits) =>
        Array.FindIndex(loops, from, suits) is >= 0 and var rung ? rung : null;

    private bool IsQuiet(JointLoop loop, bool differenced)
    {
        (double level, double change) = loop.CommandNoise(differenced);
        return level <= NoiseShare * braking && change * exposure.EffortPerAcceleration <= ChatterShare;
    }
}
