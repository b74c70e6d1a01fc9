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
    public Arm Next(bool skew)
    {
        string parts = string.Concat(Enumerable.Range(1, Links).Select(i => Link(i) + Joint(i, skew)));
        UrdfModel model = UrdfReader.Parse($"<robot><link name='l0'/>{parts}</robot>", "random.urdf");
        return new Arm(model, ChainFinder.Select(model, null, default));
    }

    private string Link(int i) =>
        $"""
            <link name="l{i}">
              <inertial>
                <origin xyz="{Vector()}" rpy="{Vector()}"/>
                <mass value="{Links + 1 - i}"/>
                <inertia ixx="0.3" iyy="0.4" izz="0.5" ixy="0.02" ixz="0" iyz="-0.03"/>
              </inertial>
            </link>
            """;

    private string Joint(int i, bool skew)
    {
        string type = i == FixedJoint ? "fixed" : MovingType();
        string origin = Vector();
        string angles = skew ? Vector() : $"0 {random.NextDouble()} 0";
        string axis = skew ? Vector() : random.GetItems(PlainAxes, 1)[0];
        return $"""
            <joint name="j{i}" type="{type}">
              <parent link="l{i - 1}"/>
              <child link="l{i}"/>
              <origin xyz="{origin}" rpy="{angles}"/>
              <axis xyz="{axis}"/>
            </joint>
            """;
    }

    private string MovingType() => random.Next(4) == 0 ? "prismatic" : "continuous";

    private string Vector() => $"{random.NextDouble() - 0.5} {random.NextDouble() - 0.5} {random.NextDouble() - 0.5}";
}
