using DcrCbf.Cli.Output;
using DcrCbf.Compiler;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Cli.Commands;

internal sealed class ModelCommand : ToolCommand<ModelCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        double[] position = JointValues("--q", options.Position);
        double[] velocity = JointValues("--v", options.Velocity);
        Arm arm = ReadArm(options);
        Terminal.WarnAll([.. arm.Warnings, .. LimitInspection.Warnings(arm)]);
        (double[][] mass, double[] bias) = arm.Evaluate(position, velocity);
        (double[][] firmwareMass, double[] firmwareBias) = new CompiledModel(arm).Evaluate(position, velocity);

        var dynamics = new TextTable("Joint", "M(q)", "C·v + G", "Firmware's C·v + G");
        foreach ((int i, ArmJoint joint) in arm.Joints.Index())
        {
            dynamics.Add(
                joint.Name,
                $"{mass[i].Show(5)} {MassUnits(arm, i)}",
                Quantities.Torque(joint, bias[i], digits: 6),
                Quantities.Torque(joint, firmwareBias[i], digits: 6)
            );
        }

        Terminal.Table(JointTable(arm));
        DescribeOtherJoints(arm);
        Terminal.Line($"At q = {position.Show(6)} and v = {velocity.Show(6)}:");
        Terminal.Table(dynamics);
        Terminal.Result(
            new
            {
                Robot = arm.Name,
                Joints = arm.Joints.Select(joint => new
                {
                    joint.Name,
                    joint.Kind,
                    joint.Lower,
                    joint.Upper,
                    joint.Effort,
                    joint.Velocity,
                }),
                Locked = arm.Mechanism.Locked.Select(joint => joint.Name),
                LockedAt = arm.Mechanism.Locked.Select(arm.Mechanism.RestOf),
                Followers = arm.Mechanism.Followers.Select(joint => joint.Name),
                Simulator = new { Mass = mass, Bias = bias },
                Firmware = new { Mass = firmwareMass, Bias = firmwareBias },
            }
        );
        return true;
    }

    private static Arm ReadArm(Options options)
    {
        var file = new SourceLocation(options.Urdf);
        var locked = new LockedJoints([.. (CommonOptions.Names(options.Locked) ?? []).Select(LockedJoint)], file);
        UrdfModel model = UrdfReader.Read(options.Urdf);
        return new Arm(model, ChainFinder.Select(model, CommonOptions.Names(options.Joints), file), locked);
    }

    private static (string Name, double Position) LockedJoint(string text) =>
        text.Split('=', StringSplitOptions.TrimEntries) is [var name, var position]
            ? (name, CommonOptions.Number("--locked", position, Bounds.Position))
            : throw InputError.Of($"--locked needs joint=position, and has '{UserText.Shorten(text)}'.");

    /// <summary>An entry of M has one factor of m for each of its two joints that turns.</summary>
    private static string MassUnits(Arm arm, int row)
    {
        string[] byTurning = ["kg", "kg·m", "kg·m²"];
        string[] units = PerJoint.Of(column => byTurning[Turns(row) + Turns(column)]);
        return units.Distinct().Count() == 1 ? units[0] : $"[{string.Join(", ", units)}]";

        int Turns(int joint) => arm.Segments[joint].Slides ? 0 : 1;
    }

    private static double[] JointValues(string option, string? text)
    {
        if (text is null)
        {
            return PerJoint.Zeros();
        }

        if (CommonOptions.Names(text) is not { Length: PerJoint.Count } parts)
        {
            throw InputError.Of(
                $"{option} needs four numbers with commas between them, and has '{UserText.Shorten(text)}'."
            );
        }

        return [.. parts.Select(part => CommonOptions.Number(option, part, Bounds.Position))];
    }

    private static TextTable JointTable(Arm arm)
    {
        var table = new TextTable("Joint", "Kind", "Lower", "Upper", "Effort", "Velocity", "Moves");
        foreach ((ArmJoint joint, Segment segment) in arm.Joints.Zip(arm.Segments))
        {
            table.Add(
                joint.Name,
                Wording.Name(joint.Kind),
                Cell(joint.Lower, joint.PositionUnit()),
                Cell(joint.Upper, joint.PositionUnit()),
                Cell(joint.Effort, joint.TorqueUnit()),
                Cell(joint.Velocity, $"{joint.PositionUnit()}/s"),
                Cell(segment.Body.Mass + segment.Followers.Sum(follower => follower.Segment.Body.Mass), "kg")
            );
        }

        return table;

        static string Cell(double? value, string unit) => value is { } known ? $"{known.Show(6)} {unit}" : "none";
    }

    private static string Formula(UrdfJoint follower, Mimic source)
    {
        char sign = source.Offset < 0 ? '-' : '+';
        string offset = source.Offset == 0 ? "" : $" {sign} {Math.Abs(source.Offset).Show(6)}";
        return $"{follower.Name} = {source.Multiplier.Show(6)}·{source.Leader}{offset}";
    }

    private void DescribeOtherJoints(Arm arm)
    {
        Mechanism mechanism = arm.Mechanism;
        ILookup<bool, UrdfJoint> atZero = mechanism.Locked.ToLookup(joint => mechanism.RestOf(joint) == 0);
        Terminal.Line($"Locked at zero: {Wording.List(atZero[true].Select(joint => joint.Name))}.");
        foreach (UrdfJoint joint in atZero[false])
        {
            string unit = joint.Kind == JointKind.Prismatic ? "m" : "rad";
            Terminal.Line($"Locked at {mechanism.RestOf(joint).Show(6)} {unit}: {joint.Name}.");
        }

        foreach ((UrdfJoint follower, Mimic source) in arm.Joints.SelectMany(joint => joint.Followers))
        {
            Terminal.Line($"Follower: {Formula(follower, source)}.");
        }
    }

    internal sealed class Options : RobotOptions
    {
        [CommandOption("--locked <POSITIONS>")]
        [Description("Where other joints are held, as a=1.57,b=0.2, in rad or m. By default they are at zero.")]
        public string? Locked { get; init; }

        [CommandOption("--position <VALUES>")]
        [Description("Four positions, in rad or m. --q is short for it.")]
        public string? Position { get; init; }

        [CommandOption("--velocity <VALUES>")]
        [Description("Four velocities, in rad/s or m/s. --v is short for it.")]
        public string? Velocity { get; init; }
    }
}
