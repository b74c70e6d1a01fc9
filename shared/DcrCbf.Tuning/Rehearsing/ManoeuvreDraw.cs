using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;

namespace DcrCbf.Tuning.Rehearsing;

/// <summary>
/// Draws a manoeuvre that comes to a head: at about one instant the joints pass a pose, often one at which axes line
/// up, or arrive at their boundaries.
/// </summary>
public sealed class ManoeuvreDraw(ScenarioFile scenario, FilterSettings settings, Random random)
{
    private static readonly Role[] Roles =
    [
        Role.Press,
        Role.Dash,
        Role.Fly,
        Role.Fly,
        Role.Fly,
        Role.Thrash,
        Role.Thrash,
        Role.Stand,
    ];

    private readonly double duration = Manoeuvre.UsualDuration(settings);

    private enum Role
    {
        /// <summary>On a boundary from the start.</summary>
        Press,

        /// <summary>To a boundary.</summary>
        Dash,

        /// <summary>Through the pose.</summary>
        Fly,

        /// <summary>Through the pose, and then back and forth.</summary>
        Thrash,

        Stand,
    }

    public Manoeuvre Draw()
    {
        double climax = duration * random.Uniform(0.1, 0.75);
        double[] light = scenario.Poses.Light[random.Next(scenario.Poses.Light.Count)];
        double[] pose = PerJoint.Of(i => DrawPosition(i, light[i]));
        Role[] roles = PerJoint.Of(_ => Roles[random.Next(Roles.Length)]);
        double[] sides = PerJoint.Of(i => random.Sign() * (roles[i] == Role.Stand ? 0 : 1));
        double[] start = PerJoint.Of(i => DrawStart(settings.Joints[i], roles[i], sides[i], pose[i], climax));
        double[] turnsAt = PerJoint.Of(i =>
            climax * random.Uniform(0.3, 1.2) + (roles[i] == Role.Thrash ? 0 : duration)
        );
        return WithTurns(start, sides, turnsAt);
    }

    /// <summary>How far a joint gets from rest in a time, roughly.</summary>
    private double Distance(JointSettings joint, double time)
    {
        double runUp = Math.Min(joint.SpeedLimit / RunUpRate(joint), time);
        double speed = RunUpRate(joint) * runUp;
        return speed * Math.Max(time - 0.5 * runUp - 1 / joint.Lambda2, 0);
    }

    /// <summary>A speed command can rise faster than a heavy joint follows.</summary>
    private float RunUpRate(JointSettings joint) =>
        settings.Command == DriveCommand.Torque
            ? joint.AccelerationLimit
            : Math.Min(joint.AccelerationLimit, 2 * joint.Braking);

    private double DrawPosition(int joint, double light)
    {
        double anywhere = scenario.Limits.Middle(joint) + scenario.Limits.Range(joint) * random.Uniform(-0.5, 0.5);

        // A torque throws a light joint, and a speed command makes a heavy one ring.
        return random.OneIn(4) == (settings.Command == DriveCommand.Torque) ? anywhere : light;
    }

    private double DrawStart(JointSettings joint, Role role, double side, double posed, double climax)
    {
        double way = side * Distance(joint, climax) * random.Uniform(0.7, 1.1);
        if (joint.Continuous)
        {
            return posed - way;
        }

        double lowest = (double)joint.Lower + joint.Margin;
        double highest = (double)joint.Upper - joint.Margin;
        double boundary = side > 0 ? highest : lowest;
        double start = role switch
        {
            Role.Press => boundary,
            Role.Dash => boundary - 0.8 * way,
            _ => posed - way,
        };
        return Math.Clamp(start, lowest, highest);
    }

    /// <param name="turnsAt">When each joint is first sent the other way.</param>
    private Manoeuvre WithTurns(double[] start, double[] sides, double[] turnsAt)
    {
        List<double> times = [0];
        List<double[]> rows = [sides];
        for (double time = turnsAt.Min(); time < duration; time = turnsAt.Min())
        {
            bool[] turns = PerJoint.Of(i => turnsAt[i] < time + settings.Period);
            rows.Add(PerJoint.Of(i => turns[i] ? -rows[^1][i] : rows[^1][i]));
            times.Add(time);
            turnsAt = PerJoint.Of(i => turns[i] ? time + DrawStroke(settings.Joints[i]) : turnsAt[i]);
        }

        return new Manoeuvre(start, [.. times], [.. rows], duration);
    }

    /// <summary>About the time in which the joint turns from full speed to full speed.</summary>
    private double DrawStroke(JointSettings joint)
    {
        double reversal = 2 * joint.SpeedLimit / RunUpRate(joint) + 2 / joint.Lambda2;
        return Math.Max(Math.Min(reversal, 0.5 * duration) * random.Uniform(0.3, 1.5), settings.Period);
    }
}
