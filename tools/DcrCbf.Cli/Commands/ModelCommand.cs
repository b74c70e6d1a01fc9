using DcrCbf.Cli.Output;
using DcrCbf.Compiler.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Cli.Commands;

internal class RobotOptions : CommonOptions
{
    [CommandArgument(0, "<URDF>")]
    [Description("The robot file.")]
    public string Urdf { get; init; } = "";

    [CommandOption("--joints <NAMES>")]
    [Description("Four joints from the base outward, as a,b,c,d.")]
    public string? Joints { get; init; }
}

internal sealed class ModelCommand : ToolCommand<ModelCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        (double[] q, double[] v) = (Four("--q", options.Position), Four("--v", options.Velocity));
        Arm arm = Arm.Load(options.Urdf, CommonOptions.Names(options.Joints));
        arm.Warnings.Concat(LimitInspection.Warnings(arm)).ToList().ForEach(Terminal.Warn);
        (double[][] mass, double[] bias) = arm.Evaluate(q, v);
        (double[][] firmwareMass, double[] firmwareBias) = CompiledFirmware.OfModel(arm).Evaluate(q, v);

        static string Show(double? value) => value?.Show(6) ?? "none";
        Terminal.Table(
            new TextTable("Joint", "Kind", "Lower", "Upper", "Effort", "Velocity", "Moves, kg").With(
                arm.Joints.Select(
                    (joint, i) =>
                        new[]
                        {
                            joint.Name,
                            Wording.Name(joint.Kind),
                            Show(joint.Lower),
                            Show(joint.Upper),
                            Show(joint.Effort),
                            Show(joint.Velocity),
                            Show(arm.Segments[i].Body.Mass),
                        }
                )
            )
        );
        Terminal.Line($"Locked at zero: {string.Join(", ", arm.Locked.DefaultIfEmpty("none"))}.");
        Terminal.Line($"At q = {q.Show(6)} and v = {v.Show(6)}:");
        Terminal.Table(
            new TextTable("M(q)", "C·v + G", "Firmware's C·v + G").With(
                PerJoint.Of(i => new[] { mass[i].Show(5), bias[i].Show(6), firmwareBias[i].Show(6) })
            )
        );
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

    private static double[] Four(string option, string? text) =>
        text is null ? new double[4]
        : CommonOptions.Names(text) is { Length: 4 } parts
            ? PerJoint.Of(i => CommonOptions.Number(option, parts[i], Bounds.Position)!.Value)
        : throw InputError.Of(
            $"{option} needs four numbers with commas between them, and has '{UserText.Shorten(text)}'."
        );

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
