using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Tests.RealMachines;

/// <summary>An arm with ordinary rotors behind gears of 100, and nothing set by hand.</summary>
/// <param name="Rotors">At the motor shafts.</param>
/// <param name="Load">What it picks up, in kg.</param>
/// <param name="Duration">Of a run, in s.</param>
internal sealed record RealArm(string Urdf, string[] Joints, double[] Rotors, int Load, int Duration)
{
    public double[] Effort => [.. Arm.Load(Urdf, Joints).Joints.Select(joint => joint.Effort.Value)];

    public static RealArm Excavator(string urdf) =>
        new(urdf, ["swing", "boom", "stick", "bucket"], [0.5, 0.5, 0.1, 0.01], 300, 20);

    public static RealArm Ur5(string urdf) =>
        new(
            urdf,
            ["shoulder_pan_joint", "shoulder_lift_joint", "elbow_joint", "wrist_1_joint"],
            [2e-4, 2e-4, 2e-4, 2e-5],
            3,
            10
        );

    public static RealArm Panda(string urdf) =>
        new(urdf, ["panda_joint1", "panda_joint2", "panda_joint3", "panda_joint4"], [5e-5, 5e-5, 5e-5, 5e-5], 2, 8);

    public RealArm WithoutRotors() => this with { Rotors = [0, 0, 0, 0] };

    public Scenario Scenario(string envelope = "", string controller = "")
    {
        string text = $"""
            [robot]
            urdf = {TomlWriter.Literal(Urdf)}
            joints = {TomlWriter.Literal(TomlNode.List(Joints.Select(name => (TomlNode)name)))}
            [drives]
            gear_ratio = 100
            rotor_inertia = {TomlWriter.Literal(Rotors)}
            [run]
            duration = {Duration}
            [envelope]
            {envelope}
            [controller]
            {controller}
            """;
        return new Scenario(ScenarioFile.Parse(text, "arm.toml"));
    }
}
