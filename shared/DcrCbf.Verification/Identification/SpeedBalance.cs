using DcrCbf.Physics;
using DcrCbf.Scenarios;
using MathNet.Numerics;
using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Sets the speed that one joint's servo or valve delivers against the speed in a log: delivered − give·load′ − v.
/// Oil, and the integral term of a servo's loop, both give way to a load as a spring does.
/// </summary>
internal sealed class SpeedBalance(
    ScenarioFile scenario,
    MotionLog log,
    int joint,
    JointMotion motion,
    JointLoads loads
)
{
    /// <summary>What the lag is more than the stated one, in s.</summary>
    public const int Lag = 0;

    /// <summary>The share by which the speed is more than the stated one. For a valve, toward the upper limit.</summary>
    public const int Gain = 1;

    // For a valve alone.
    public const int GainBack = 2;
    public const int Deadband = 3;
    public const int DeadbandBack = 4;

    /// <summary>How far the effort bends the spring, as a share of the joint's range.</summary>
    private const int Give = 5;

    /// <summary>The share by which a servo's loop gives way later than the model's.</summary>
    private const int GiveLag = 6;

    /// <summary>From here on, one share for each cause of <see cref="JointLoads"/>.</summary>
    private const int FirstLoad = 7;

    /// <summary>A fit that wanders must not divide by zero.</summary>
    private const double MostDeadband = 0.95;

    /// <summary>The share of the effort from which a relief valve may be open, or a servo's torque cut.</summary>
    private const double NearEffort = 0.75;

    /// <summary>In s, to either side. A cycle's load holds so much of the positions' noise that it can pass the effort.</summary>
    private const double SmoothingTime = 0.05;

    private readonly DeliveredCommand delivered = new(log, joint);
    private readonly double effort = scenario.Limits.Effort[joint];

    /// <summary>The loads are taken to be within the envelope, as two standard deviations.</summary>
    public Prior[] Priors =>
        [
            .. Enumerable.Repeat(Prior.Vague(10), GiveLag),
            .. Enumerable.Repeat(Prior.Assumed(0.5), 1 + loads.CauseCount),
        ];

    /// <summary>For each cycle, whether the joint slides with a load that its actuator surely carries.</summary>
    public bool[] Holds
    {
        get
        {
            double[] load = loads.Of(joint, Vec.Build.Dense(loads.CauseCount)).Smoothed(SmoothingReach);
            return Series.Of(log.Count, k => motion.Slides[k] && Math.Abs(load[k]) < NearEffort * effort);
        }
    }

    private int SmoothingReach => log.CyclesIn(SmoothingTime);

    /// <summary>Where a fit should start. From far off it can step to a deadband that no spool passes, and stay there.</summary>
    public Vec Guess()
    {
        Vec guess = Vec.Build.Dense(Priors.Length);
        if (scenario.Commands.IsValve)
        {
            (guess[Gain], guess[Deadband]) = GuessValve(direction: 1);
            (guess[GainBack], guess[DeadbandBack]) = GuessValve(direction: -1);
        }

        return guess;
    }

    /// <summary>For each cycle, the speed that is missing. It means something only where the balance holds.</summary>
    public double[] Shortfalls(Vec unknowns)
    {
        double[] setting = delivered.Means(scenario.Commands.Lag[joint] + unknowns[Lag]);
        double[] load = loads.Of(joint, unknowns.SubVector(FirstLoad, loads.CauseCount));
        double[] loadRate = Rate(load, unknowns);
        double[] steadyLoad = load.Smoothed(SmoothingReach);
        double compliance = unknowns[Give] * scenario.Limits.Range(joint) / effort;
        return Series.Of(log.Count, k => motion.Velocity[k] + compliance * loadRate[k] - Delivered(k));

        double Delivered(int cycle) =>
            scenario.Commands.IsValve
                ? Flow(unknowns, setting[cycle], motion.Position[cycle], steadyLoad[cycle])
                : (1 + unknowns[Gain]) * setting[cycle];
    }

    /// <summary>From a straight line through the share of full speed against the spool's travel.</summary>
    private (double Gain, double Deadband) GuessValve(int direction)
    {
        double[] spool = delivered.Means(scenario.Commands.Lag[joint]);
        int[] cycles = [.. Enumerable.Range(0, log.Count).Where(k => motion.Slides[k] && direction * spool[k] > 0)];
        double[] travel = Array.ConvertAll(cycles, k => direction * spool[k]);
        if (travel.Distinct().Count() < 2)
        {
            return (0, 0);
        }

        (double intercept, double slope) = Fit.Line(travel, Array.ConvertAll(cycles, Share));
        return (intercept + slope - 1, slope == 0 ? 0 : Math.Clamp(-intercept / slope, 0, travel.Median()));

        double Share(int cycle) =>
            direction
            * motion.Velocity[cycle]
            / scenario.Commands.Valves.FullSpeedAt(joint, motion.Position[cycle], direction);
    }

    /// <summary>As the joint speed that it would give, less what leaks.</summary>
    private double Flow(Vec unknowns, double spool, double position, double load)
    {
        int direction = spool < 0 ? -1 : 1;
        double deadband = Math.Min(unknowns[spool < 0 ? DeadbandBack : Deadband], MostDeadband);
        double gain = 1 + unknowns[spool < 0 ? GainBack : Gain];
        double opening = Math.Max(Math.Abs(spool) - deadband, 0) / (1 - deadband);
        double unloaded = direction * opening * gain * scenario.Commands.Valves.FullSpeedAt(joint, position, spool);
        double leak = ActuatorModel.LeakRate * load / ActuatorModel.OilStiffness(scenario, joint);
        return unloaded * ActuatorModel.FlowUnder(Math.Clamp(direction * load / effort, -1, 1)) - leak;
    }

    /// <summary>Of the load, as the spring feels it. A servo's proportional term delays that.</summary>
    private double[] Rate(double[] load, Vec unknowns)
    {
        double lag = scenario.Commands.IsValve ? 0 : Math.Max(0, 1 + unknowns[GiveLag]) / ActuatorModel.ServoCorner;
        double kept = lag / (lag + log.Period);
        double[] rate = load.Slope(log.Period);
        for (int k = 0; k < log.Count; k++)
        {
            bool isKnown = motion.Usable.At(k - 1) && motion.Usable.At(k + 1);
            rate[k] = isKnown ? double.Lerp(rate[k], rate.At(k - 1), kept) : 0;
        }

        return rate;
    }
}
