using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Cli.Commands;

internal sealed class InitCommand : ToolCommand<InitCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Arm arm = ReadArm(options);
        string path = options.Out ?? Path.GetFileNameWithoutExtension(options.Urdf) + ".toml";
        RefuseOverwriting(path, options);

        var template = new ScenarioTemplate(arm, path);
        Terminal.WarnAll([.. arm.Warnings, .. LimitInspection.Warnings(arm)]);
        OutputFile.Write(path, template.Text);

        IEnumerable<string> joints = arm.Joints.Select(joint => joint.Name);
        string next = template.Lacking.Count > 0 ? "Supply what is lacking, then" : "Next";
        Terminal.Line($"Wrote {path} for the joints {string.Join(", ", joints)}.");
        Terminal.WarnAll(template.Lacking.Select(lack => $"{path}: {lack}"));
        Terminal.Line($"{next}: dcrcbf simulate {path}");
        Terminal.Result(
            new
            {
                Scenario = path,
                Joints = joints,
                template.Lacking,
            }
        );
        return true;
    }

    private static Arm ReadArm(Options options)
    {
        UrdfModel model = UrdfReader.Read(options.Urdf);
        string[]? names = CommonOptions.Names(options.Joints);
        IReadOnlyList<UrdfJoint>? guessed = names is null ? ChainFinder.Guess(model) : null;
        return new Arm(model, guessed ?? ChainFinder.Select(model, names, new SourceLocation(options.Urdf)));
    }

    private static void RefuseOverwriting(string path, Options options)
    {
        if (!File.Exists(path))
        {
            return;
        }

        bool isRobotFile = Path.GetFullPath(path) == Path.GetFullPath(options.Urdf);
        if (!options.Force || isRobotFile)
        {
            throw new SourceLocation(path).Error(
                "exists already. Use --force to overwrite a scenario, or choose another name with --out."
            );
        }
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
