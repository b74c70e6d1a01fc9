using DcrCbf.Cli.Output;
using DcrCbf.Compiler;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Cli.Commands;

internal sealed class ModelCommand : ToolCommand<ModelCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        double[] position = JointValues("--q", options.Position);
        double[] velocity = JointValues("--v", options.Velocity);
        Arm arm = Arm.Load(options.Urdf, CommonOptions.Names(options.Joints));
        Terminal.WarnAll([.. arm.Warnings, .. LimitInspection.Warnings(arm)]);
        (double[][] mass, double[] bias) = arm.Evaluate(position, velocity);
        (double[][] firmwareMass, double[] firmwareBias) = new CompiledModel(arm).Evaluate(position, velocity);

        var dynamics = new TextTable("M(q)", "C·v + G", "Firmware's C·v + G");
        foreach (int i in PerJoint.Indices)
        {
            dynamics.Add(mass[i].Show(5), bias[i].Show(6), firmwareBias[i].Show(6));
        }

        Terminal.Table(JointTable(arm));
        Terminal.Line($"Locked at zero: {Wording.List(arm.Locked)}.");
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
                arm.Locked,
                Simulator = new { Mass = mass, Bias = bias },
                Firmware = new { Mass = firmwareMass, Bias = firmwareBias },
            }
        );
        return true;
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
        var table = new TextTable("Joint", "Kind", "Lower", "Upper", "Effort", "Velocity", "Moves, kg");
        foreach ((ArmJoint joint, Segment segment) in arm.Joints.Zip(arm.Segments))
        {
            double?[] values = [joint.Lower, joint.Upper, joint.Effort, joint.Velocity, segment.Body.Mass];
            table.Add([joint.Name, Wording.Name(joint.Kind), .. values.Select(value => value?.Show(6) ?? "none")]);
        }

        return table;
    }

    internal sealed class Options : RobotOptions
    {
        [CommandOption("--position <VALUES>")]
        [Description("Four positions, in rad or m. --q is short for it.")]
        public string? Position { get; init; }

        [CommandOption("--velocity <VALUES>")]
        [Description("Four velocities, in rad/s or m/s. --v is short for it.")]
        public string? Velocity { get; init; }
    }
}
