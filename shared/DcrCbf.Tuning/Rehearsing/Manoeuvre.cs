using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Tuning.Rehearsing;

/// <summary>A short, hard use of the arm.</summary>
/// <param name="Sides">For each time: toward which limit each joint is sent from then on, as ±1; 0 to stand.</param>
public sealed record Manoeuvre(double[] Start, double[] Times, double[][] Sides, double Duration)
{
    /// <summary>Long enough for most joints to get to speed and stop again, in s.</summary>
    public static double UsualDuration(FilterSettings settings)
    {
        double slowestStop = settings.Joints.Max(joint => joint.SpeedLimit / joint.Braking);
        double slowestSettling = settings.Joints.Max(joint => 8 / joint.Lambda1);

        // Relief valves take seconds to stop a swing, and nothing else slows it while it gathers speed.
        double seconds = settings.Command == DriveCommand.Valve ? 9 : 4;
        double longest = Math.Clamp(seconds, 400 * settings.Period, 4000 * settings.Period);
        return Math.Min(2 * slowestStop + slowestSettling, longest);
    }

    /// <summary>A whole range from where the joint starts, and so past its limit.</summary>
    public double[][] Setpoints(JointLimits limits) => Targets(i => Start[i], i => 1.1 * limits.Range(i));

    public double[][] Targets(Func<int, double> centre, Func<int, double> reach) =>
        [.. Sides.Select(sides => PerJoint.Of(i => centre(i) + sides[i] * reach(i)))];
}
