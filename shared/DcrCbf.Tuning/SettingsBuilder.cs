using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Tuning.Loops;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>Puts a plan and its gains into the form that the firmware takes.</summary>
internal sealed class SettingsBuilder(ScenarioFile scenario, TuningBasis basis, MotionPlan plan, JointLoop[] loops)
{
    /// <summary>
    /// The most that a run inside the envelope has been seen to need. Each lengthens the worst cycle.
    /// </summary>
    public const int GuardedIterations = 5;

    private const int PaperIterations = 40;

    private ControllerOptions Options => scenario.Controller;

    public FilterSettings Build(Func<int, double> margin, Func<int, double> speed) =>
        new()
        {
            Profile = Options.Profile,
            Method = Options.Method,
            Period = (float)scenario.Period,
            Latency = (float)JointLoop.PredictedLatency(scenario),
            FreezeObserverGain = Options.ObserverGain == ObserverGain.Frozen,
            UseObservedVelocity = Options.UsesObservedVelocity,
            IterationLimit = Options.Iterations
                ?? (Options.Profile == Profile.Guarded ? GuardedIterations : PaperIterations),
            Joints = PerJoint.Of(i => Joint(i, margin(i), speed(i))),
        };

    /// <summary>
    /// Keeps an absurd machine's figure within what the firmware accepts, so that the check can speak.
    /// </summary>
    private static float Bounded(double value, double least = 1e-8) => (float)Math.Clamp(value, least, 1e11);

    private JointSettings Joint(int i, double margin, double speed)
    {
        JointLimits limits = scenario.Limits;
        Gains gains = loops[i].Gains;
        bool endless = limits.IsEndless(i);
        double noLoadSpeed = scenario.Motors.NoLoadSpeed[i];
        return new JointSettings
        {
            Continuous = endless,
            Lower = endless ? 0 : (float)limits.Lower[i],
            Upper = endless ? 0 : (float)limits.Upper[i],
            Margin = scenario.HasMargin(i) ? (float)margin : 0,
            TorqueLimit = (float)limits.Effort[i],
            Lambda1 = (float)gains.Lambda1,
            Lambda2 = (float)gains.Lambda2,
            Kp = (float)gains.Kp,
            Kd = (float)gains.Kd,
            ObserverPole = (float)gains.Pole,
            DisturbanceBound = Bounded(Options.RobustBound?[i] ?? scenario.Envelope.Disturbance.Total(i), least: 0),
            SpeedLimit = (float)speed,
            Braking = Bounded(plan.Braking[i]),
            AccelerationLimit = Bounded(plan.Acceleration[i]),
            CouplingBudget = (float)plan.Torques.CouplingBudget[i],
            StartDisturbance = Bounded(Options.StartDisturbance?[i] ?? basis.StartDisturbance[i], least: 0),
            ReturnSpeed = Bounded(Options.ReturnSpeed?[i] ?? Math.Min(0.1 * speed, plan.Braking[i] / gains.Lambda1)),
            VelocityLag = (float)JointLoop.BelievedVelocityLag(scenario, i),
            NoLoadSpeed = double.IsFinite(noLoadSpeed) ? Bounded(noLoadSpeed) : 0,
        };
    }
}
