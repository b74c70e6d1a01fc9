using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Tests.Robots;

/// <summary>Draws arms of four moving joints, some of them slides, with a fixed one in their middle.</summary>
internal sealed class RandomArms(Random random)
{
    private const int Links = 5;
    private const int FixedJoint = 3;

    /// <summary>Mostly parallel or opposed, so that links can share a frame.</summary>
    private static readonly string[] PlainAxes = ["0 1 0", "0 1 0", "0 -1 0", "0 -1 0", "0 0 1"];

    /// <param name="skew">Whether frames and axes point anywhere.</param>
    /// <param name="followers">How many mimic joints are added. The first takes the place of the fixed joint.</param>
    public Arm Next(bool skew, int followers = 0)
    {
        IEnumerable<int> numbers = Enumerable.Range(1, Links + Math.Max(0, followers - 1));
        string parts = string.Concat(numbers.Select(i => Link(i) + Joint(i, skew, followers > 0)));
        UrdfModel model = UrdfReader.Parse($"<robot><link name='l0'/>{parts}</robot>", "random.urdf");
        return new Arm(model, ChainFinder.Select(model, null, default));
    }

    private string Link(int i) =>
        $"""
            <link name="l{i}">
              <inertial>
                <origin xyz="{Vector()}" rpy="{Vector()}"/>
                <mass value="{Math.Max(1, Links + 1 - i)}"/>
                <inertia ixx="0.3" iyy="0.4" izz="0.5" ixy="0.02" ixz="0" iyz="-0.03"/>
              </inertial>
            </link>
            """;

    private string Joint(int i, bool skew, bool linkage)
    {
        bool follows = linkage && (i == FixedJoint || i > Links);
        string type = i == FixedJoint && !follows ? "fixed" : MovingType();
        int parent = i > Links ? random.Next(i) : i - 1;
        string origin = Vector();
        string angles = skew ? Vector() : $"0 {random.NextDouble()} 0";
        string axis = skew ? Vector() : random.GetItems(PlainAxes, 1)[0];
        return $"""
            <joint name="j{i}" type="{type}">
              <parent link="l{parent}"/>
              <child link="l{i}"/>
              <origin xyz="{origin}" rpy="{angles}"/>
              <axis xyz="{axis}"/>
              {(follows ? Mimic(i) : "")}
            </joint>
            """;
    }

    private string Mimic(int i)
    {
        double multiplier = random.GetItems([1, -1, -1, 0.3], 1)[0];
        return $"<mimic joint='j{random.Next(1, i)}' multiplier='{multiplier}' offset='{random.NextDouble()}'/>";
    }

    private string MovingType() => random.Next(4) == 0 ? "prismatic" : "continuous";

    private string Vector() => $"{random.NextDouble() - 0.5} {random.NextDouble() - 0.5} {random.NextDouble() - 0.5}";
}
