using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>How a spool's travel, from −1 to 1, becomes the speed of an unloaded joint.</summary>
public sealed class ValveOptions
{
    public const string Keys = "deadband full_speed full_speed_back speed_profile spool_feedback";

    public const int MostProfileRows = 9;

    private readonly JointLimits limits;

    public ValveOptions(Section drives, JointLimits limits)
    {
        this.limits = limits;
        Deadband = drives.Joints("deadband", new Bounds(0, 0.8)) ?? PerJoint.All(0.1);
        FullSpeed = drives.Joints("full_speed", Bounds.Positive) ?? limits.Velocity;
        FullSpeedBack = drives.Joints("full_speed_back", Bounds.Positive) ?? FullSpeed;
        HasSpoolFeedback = drives.Flag("spool_feedback") ?? false;
        double[][] rows = drives.JointRows("speed_profile", new Bounds(0.05, 20)) ?? [PerJoint.All(1), PerJoint.All(1)];
        if (rows.Length is < 2 or > MostProfileRows)
        {
            throw drives.Error("speed_profile", $"has {rows.Length} rows, and needs 2 to {MostProfileRows}.");
        }

        Profile = PerJoint.Of(i => Array.ConvertAll(rows, row => row[i]));
        if (PerJoint.Indices.Any(i => limits.IsEndless(i) && Profile[i].Any(factor => factor != 1)))
        {
            throw drives.Error("speed_profile", "should be 1 for a joint without limits.");
        }
    }

    /// <summary>The share of the spool's travel, either way, that passes nothing.</summary>
    public double[] Deadband { get; }

    /// <summary>At full spool toward the upper limit, in rad/s.</summary>
    public double[] FullSpeed { get; }

    /// <summary>The same toward the lower limit, also positive.</summary>
    public double[] FullSpeedBack { get; }

    /// <summary>For each joint, the factor on both at evenly spaced positions from its lower limit to its upper.</summary>
    public double[][] Profile { get; }

    /// <summary>Whether a valve's estimated flow comes from where its spool is, and not from its command.</summary>
    public bool HasSpoolFeedback { get; }

    /// <summary>The most at any position, in either direction.</summary>
    public double Fastest(int joint) => Math.Max(FullSpeed[joint], FullSpeedBack[joint]) * Profile[joint].Max();

    public double SpeedAt(int joint, double position, double spool)
    {
        double opening = Math.Max(Math.Min(Math.Abs(spool), 1) - Deadband[joint], 0) / (1 - Deadband[joint]);
        return Math.Sign(spool) * opening * FullSpeedAt(joint, position, spool);
    }

    public double SpoolFor(int joint, double position, double speed)
    {
        double opening = Math.Min(Math.Abs(speed) / FullSpeedAt(joint, position, speed), 1);
        return Math.Sign(speed) * (Deadband[joint] + (1 - Deadband[joint]) * opening);
    }

    public double FullSpeedAt(int joint, double position, double direction) =>
        (direction < 0 ? FullSpeedBack[joint] : FullSpeed[joint]) * Geometry(joint, position);

    private double Geometry(int joint, double position)
    {
        if (limits.IsEndless(joint))
        {
            return 1;
        }

        double[] factors = Profile[joint];
        double place = Math.Clamp((position - limits.Lower[joint]) / limits.Range(joint), 0, 1) * (factors.Length - 1);
        int below = Math.Min((int)place, factors.Length - 2);
        return double.Lerp(factors[below], factors[below + 1], place - below);
    }
}
