using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Cli.Commands;

internal sealed class InitCommand : ToolCommand<InitCommand.Options>
{
    private const int MostOthersShown = 3;

    protected override bool Run(Options options, CancellationToken stop)
    {
        UrdfModel model = UrdfReader.Read(options.Urdf);
        string[]? names = CommonOptions.Names(options.Joints);
        IReadOnlyList<UrdfJoint[]> guesses = names is null ? ArmGuess.Rank(model) : [];
        IReadOnlyList<UrdfJoint> chain =
            guesses.Count > 0 ? guesses[0] : ChainFinder.Select(model, names, new SourceLocation(options.Urdf));
        var arm = new Arm(model, chain);
        string path = options.Out ?? Path.GetFileNameWithoutExtension(options.Urdf) + ".toml";
        RefuseOverwriting(path, options);

        var template = new ScenarioTemplate(arm, path);
        Terminal.WarnAll([.. arm.Warnings, .. LimitInspection.Warnings(arm)]);
        OutputFile.Write(path, template.Text);

        IEnumerable<string> joints = arm.Joints.Select(joint => joint.Name);
        string next = template.Lacking.Count > 0 ? "Supply what is lacking, then" : "Next";
        Terminal.Line($"Wrote {path} for the joints {string.Join(", ", joints)}.");
        DescribeGuess(arm, guesses);
        Terminal.WarnAll(template.Lacking.Select(lack => $"{path}: {lack}"));
        Terminal.Line($"{next}: dcrcbf check {path}");
        Terminal.Line($"After that: dcrcbf simulate {path}");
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

    /// <summary>Says so where the joints were a guess among more than four.</summary>
    private void DescribeGuess(Arm arm, IReadOnlyList<UrdfJoint[]> guesses)
    {
        int others = arm.Mechanism.Locked.Count(joint => joint.IsIndependent);
        if (guesses.Count == 0 || others == 0)
        {
            return;
        }

        Terminal.Line(
            $"They are the likeliest arm among {PerJoint.Count + others} moving joints; --joints chooses others. "
                + "The rest are locked at zero, unless locked and locked_at under [robot] say otherwise."
        );
        foreach (UrdfJoint[] guess in guesses.Skip(1).Take(MostOthersShown))
        {
            Terminal.Line($"Also possible: --joints={ChainFinder.Join(guess)}");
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
