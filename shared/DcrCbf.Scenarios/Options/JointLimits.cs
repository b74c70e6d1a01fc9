using DcrCbf.Dynamics;

namespace DcrCbf.Scenarios.Options;

/// <summary>
/// The limits in force: the robot file's, with the scenario's on top. An endless joint has infinite position limits.
/// </summary>
public sealed record JointLimits(double[] Lower, double[] Upper, double[] Effort, double[] Velocity)
{
    public bool IsEndless(int joint) => double.IsInfinity(Upper[joint]);

    public double Middle(int joint) => IsEndless(joint) ? 0 : 0.5 * (Lower[joint] + Upper[joint]);

    public double Range(int joint) => IsEndless(joint) ? Math.Tau : Upper[joint] - Lower[joint];

    /// <summary>How far from zero the farther limit lies.</summary>
    public double Farthest(int joint) => Math.Max(Math.Abs(Lower[joint]), Math.Abs(Upper[joint]));

    /// <summary>How far past a limit a reading is still believed.</summary>
    public double Slack(int joint) => 0.25 * Range(joint);

    public bool Contains(int joint, double position, double slack = 0) =>
        position >= Lower[joint] - slack && position <= Upper[joint] + slack;

    /// <summary>The distance to the nearer limit; negative past it.</summary>
    public double Clearance(int joint, double position) => Math.Min(position - Lower[joint], Upper[joint] - position);

    /// <summary>The poses at which the workspace is sampled.</summary>
    public IEnumerable<double[]> Poses() => Workspace.Poses(Lower, Upper);
}
