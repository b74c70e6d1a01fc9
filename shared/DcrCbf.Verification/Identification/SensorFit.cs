using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>What a log shows of the sensors, as the scenario's keys of the same names mean it.</summary>
internal sealed class SensorFit
{
    /// <summary>Differencing must leave no more than this share of the variance that a plain lag leaves.</summary>
    private const double ClearlyLess = 0.9;

    /// <summary>The share by which the variance of rounding errors that form a pattern may be misjudged.</summary>
    private const double PatternDoubt = 0.5;

    public SensorFit(ScenarioFile scenario, MotionLog log, DynamicsFit dynamics)
    {
        var forced = new ForcedAcceleration(dynamics);
        NoiseFit[] noise = PerJoint.Of(i => new NoiseFit(log, i, forced));
        Estimate[] wholeLag = PerJoint.Of(i =>
            MethodError.OfLag(VelocityLagFit.Run(log, i, dynamics.Windows[i], scenario.Limits.Velocity[i]), log.Period)
        );

        // A difference of two positions is itself half a period old.
        Estimate[] filterLag = PerJoint.Of(i => wholeLag[i].Map(lag => lag - 0.5 * log.Period));
        Estimate[] ifLagged = PerJoint.Of(i => noise[i].VelocityVariance(Math.Max(0, wholeLag[i].Value)));
        Estimate[] ifDifferenced = PerJoint.Of(i =>
            noise[i].DifferencedVelocityVariance(Math.Max(0, filterLag[i].Value))
        );
        double varianceRatio = PerJoint.Indices.Average(i => ifDifferenced[i].Value / ifLagged[i].Value);
        DifferencedVelocity = filterLag.All(lag => lag.High >= 0) && varianceRatio < ClearlyLess;

        VelocityLag = DifferencedVelocity ? filterLag : wholeLag;
        Estimate[] velocityVariance = DifferencedVelocity ? ifDifferenced : ifLagged;
        VelocityNoise = PerJoint.Of(i => Deviation(velocityVariance[i], scenario.Drives.VelocityStep(i)));
        EncoderResolution = PerJoint.Of(i =>
            EncoderStep.Of(log.Cycles.Where(cycle => cycle.Usable).Select(cycle => cycle.Position[i]))
        );
        PositionNoise = PerJoint.Of(i => Deviation(noise[i].PositionVariance(), EncoderResolution[i].Value));
    }

    public Estimate[] VelocityLag { get; }

    public bool DifferencedVelocity { get; }

    public Estimate[] EncoderResolution { get; }

    public Estimate[] PositionNoise { get; }

    public Estimate[] VelocityNoise { get; }

    /// <summary>The noise that is left of a variance without that of rounding to a step, which is step²/12.</summary>
    private static Estimate Deviation(Estimate variance, double step)
    {
        double rounding = step * step / 12;
        Estimate noise = variance.Map(whole => whole - rounding);

        // At a steady speed the rounding errors form a pattern, unless there is noise enough to break it up.
        double pattern = rounding > 0 ? Math.Exp(-Math.Max(0, noise.Value) / rounding) : 0;
        return noise.Widened(PatternDoubt * pattern * rounding).AtLeast(0).Map(Math.Sqrt);
    }
}
