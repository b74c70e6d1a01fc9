using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Cli.Commands;

internal sealed class InitCommand : ToolCommand<InitCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        UrdfModel model = UrdfReader.Read(options.Urdf);
        string[]? names = CommonOptions.Names(options.Joints);
        var arm = new Arm(
            model,
            (names is null ? ChainFinder.Guess(model) : null)
                ?? ChainFinder.Select(model, names, new SourceLocation(options.Urdf))
        );
        string path = options.Out ?? Path.GetFileNameWithoutExtension(options.Urdf) + ".toml";
        if (File.Exists(path) && (!options.Force || Path.GetFullPath(path) == Path.GetFullPath(options.Urdf)))
        {
            throw new SourceLocation(path).Error(
                "exists already. Use --force to overwrite a scenario, or choose another name with --out."
            );
        }

        var template = new ScenarioTemplate(arm, path);
        arm.Warnings.Concat(LimitInspection.Warnings(arm)).ToList().ForEach(Terminal.Warn);
        OutputFile.Write(path, template.Text);
        Terminal.Line($"Wrote {path} for the joints {string.Join(", ", arm.Joints.Select(joint => joint.Name))}.");
        template.Lacking.ForEach(lack => Terminal.Warn($"{path}: {lack}"));
        Terminal.Line(
            $"{(template.Lacking.Count > 0 ? "Supply what is lacking, then" : "Next")}: dcrcbf simulate {path}"
        );
        Terminal.Result(
            new
            {
                Scenario = path,
                Joints = arm.Joints.Select(joint => joint.Name),
                template.Lacking,
            }
        );
        return true;
    }

    internal sealed class Options : RobotOptions
    {
        [CommandOption("--out <FILE>")]
        [Description("The scenario to write. By default it is named after the robot file, in the current folder.")]
        public string? Out { get; init; }

        [CommandOption("--force")]
        [Description("Overwrite the file if it exists.")]
        public bool Force { get; init; }
    }
}
