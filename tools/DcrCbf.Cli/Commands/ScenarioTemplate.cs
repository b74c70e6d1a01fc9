using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Cli.Commands;

/// <summary>A first scenario for an arm: every joint is sent past both of its limits.</summary>
internal sealed class ScenarioTemplate
{
    public ScenarioTemplate(Arm arm, string path)
    {
        IReadOnlyList<ArmJoint> joints = arm.Joints;
        double?[] lower = PerJoint.Of(i =>
            joints[i].Kind == JointKind.Continuous ? double.NegativeInfinity : joints[i].Lower
        );
        double?[] upper = PerJoint.Of(i =>
            joints[i].Kind == JointKind.Continuous ? double.PositiveInfinity : joints[i].Upper
        );
        double[] load = LimitInspection.GravityLoad(
            arm,
            PerJoint.Of(i => lower[i] ?? double.NegativeInfinity),
            PerJoint.Of(i => upper[i] ?? double.PositiveInfinity)
        );
        bool Ranged(int i) => upper[i] - lower[i] is < double.PositiveInfinity;
        double Range(int i) => Ranged(i) ? upper[i]!.Value - lower[i]!.Value : Math.PI;
        string Target(params int[] sides) =>
            PerJoint.Of(i => (Ranged(i) ? lower[i]!.Value + Range(i) / 2 : 0) + sides[i] * 0.6 * Range(i)).Show(4);
        double leg = Math.Clamp(
            Math.Ceiling(3 + 2 * PerJoint.Indices.Max(i => Range(i) / (joints[i].Velocity ?? 0.5))),
            5,
            200
        );
        string urdf = Path.GetRelativePath(Path.GetDirectoryName(Path.GetFullPath(path))!, Path.GetFullPath(arm.Path))
            .Replace('\\', '/');
        Text = $"""
            # Values come in fours, from the base outward; one value stands for all four.
            # Units are rad and N·m, or m and N for a sliding joint. A line that starts with # shows a key that you may set.
            version = {ScenarioFile.Version}

            [robot]
            urdf = {TomlWriter.Literal(urdf)}
            joints = {TomlWriter.Literal(TomlNode.List(joints.Select(joint => (TomlNode)joint.Name)))}
            {Limit("lower", lower, joints)}
            {Limit("upper", upper, joints)}
            {Limit(
                "effort",
                PerJoint.Of(i => joints[i].Effort > load[i] ? joints[i].Effort : null),
                joints,
                $" Gravity alone takes {load.Show()}."
            )}
            {Limit("velocity", PerJoint.Of(i => joints[i].Velocity), joints)}

            [controller]
            period = 0.01  # s
            # margin = 0.03  # the distance kept from each limit; without it, derived from the envelope

            # What the filter must withstand. Gains, braking and margins follow from it, so make it true of your machine.
            [envelope]
            # disturbance = [1, 1, 1, 1]  # unknown torque; without it, at most 5 % of the effort
            # payload = 1  # kg on the last link; without it, a tenth of that link
            # mass_error = 0.03

            [drives]
            protocol = "odrive"  # or "canopen"
            # node_id = [1, 2, 3, 4]
            # gear_ratio = 1  # motor rad per joint unit
            # sign = 1
            # offset = 0  # the joint position at which the drive reads zero

            [brakes]
            # torque = [1, 1, 1, 1]  # without it, the effort
            # close_time = 0.02  # s

            [can]
            bitrate = 500000
            crystal = 8000000  # Hz, as printed on your MCP2515 module

            # The rest is the simulated run: a command past both limits of every joint.
            [run]
            duration = {3 * leg}  # s

            [reference]
            kind = "steps"
            times = [0, {leg}, {2 * leg}]
            targets = [{Target(1, -1, 1, 1)}, {Target(-1, 1, -1, -1)}, {Target(1, -1, -1, 1)}]

            """;
    }

    public string Text { get; }

    /// <summary>What the user has to supply before the scenario runs.</summary>
    public List<string> Lacking { get; } = [];

    /// <summary>A line that repeats the robot file's limits as a comment, with a question mark for each that it lacks. None is ever made up.</summary>
    private string Limit(string key, double?[] values, IReadOnlyList<ArmJoint> joints, string remark = "")
    {
        string line =
            $"# {key} = [{string.Join(", ", values.Select(value => value is { } known ? TomlWriter.Literal(known) : "?"))}]";
        if (values.All(value => value is not null))
        {
            return $"{line}  # as in the robot file";
        }

        Lacking.Add(
            $"the robot file has no usable {key} limit for {string.Join(", ", PerJoint.Indices.Where(i => values[i] is null).Select(i => $"'{joints[i].Name}'"))}. Fill in {key} under [robot].{remark}"
        );
        return $"{line}  # SUPPLY: replace each ? and remove the first #";
    }
}
