using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Scenarios.Walls;

namespace DcrCbf.Scenarios;

/// <summary>A scenario's tables, read and checked. Nothing in it is derived yet.</summary>
public sealed record ScenarioFile
{
    public const int Version = 1;

    /// <summary>The most periods of latency and lag that the firmware predicts over.</summary>
    public const int MostLatencyPeriods = 16;

    /// <summary>Of a joint's least inertia.</summary>
    private const double GuessedRotorShare = 0.25;

    private ScenarioFile(string text, string path, Func<Section, UrdfModel> readRobot)
    {
        Path = path;
        Document = TomlReader.Parse(text, path);
        RefuseNewerVersion();
        var root = new Section(Schema.Root, Document, new SourceLocation(path));
        _ = root.Integer("version", 1, Version);
        Section robot = root.Table("robot");
        Controller = new ControllerOptions(root.Table("controller"));
        UrdfModel model = readRobot(robot);
        Arm links = ArmReader.Read(robot, model);
        List<string> warnings = [.. links.Warnings];
        Limits = new LimitsReader(robot, links, warnings).Read();
        Latency = root.Table("run").Number("latency", new Bounds(0, MostLatencyPeriods * Period)) ?? Period;
        Run = RunSetup.Read(root, links, Limits, Period);
        Commands = new CommandOptions(root.Table("drives"), Limits);
        Drives = new DriveOptions(root.Table("drives"), Limits, Period, ReadSensors(root, links));
        Drives.RefuseLatency(root.Table("run"), DelaysTorque);
        CanOpen = new CanOpenOptions(root.Table("drives"), Drives, Limits);
        Motors = MotorOptions.Read(root.Table("drives"), Drives.GearRatio);
        Arm = links.WithRotors(RotorsForGears(root, links, warnings));
        Warnings = warnings;
        Poses = new SampledPoses(Segments, Limits);
        Envelope = Envelope.Read(root.Table("envelope"), Arm, Limits, Run, Poses, Commands);
        Brakes = new BrakeOptions(root.Table("brakes"), Limits, Commands);
        Board = new BoardOptions(root.Table("board"));
        Can = new CanOptions(root.Table("can"), Board.Build);
        Supervisor = new SupervisorOptions(root.Table("supervisor"));
        Site = SiteReader.Read(root, Arm, Limits, [Run.Start, .. Poses.All]);
        RefuseCrowdedMargins();
        Drives.Sensors?.RefuseUnresolved(Math.Max(Envelope.Plant.Tilt, Run.Plant.Errors.Tilt));
        CommandRules.Enforce(root, this);
        WallRules.Enforce(root, this);
    }

    public string Path { get; }

    public Table Document { get; private init; }

    public IReadOnlyList<string> Warnings { get; }

    public Arm Arm { get; }

    /// <summary>The arm as the dynamics take it.</summary>
    public IReadOnlyList<Segment> Segments => Arm.Segments;

    /// <summary>The URDF file.</summary>
    public string RobotPath => Arm.Path;

    public JointLimits Limits { get; }

    public SampledPoses Poses { get; }

    public ControllerOptions Controller { get; init; }

    public double Period => Controller.Period;

    /// <summary>From a measurement to its torque, in s.</summary>
    public double Latency { get; init; }

    /// <summary>Whether a torque waits for the next cycle, which then makes up one period of the latency.</summary>
    public bool DelaysTorque => Latency > 0.999 * Period && !Commands.IsValve;

    public RunSetup Run { get; init; }

    public Envelope Envelope { get; }

    public BrakeOptions Brakes { get; }

    /// <summary>Whether the arm falls when its drives let go. A closed valve holds its cylinder.</summary>
    public bool IsBrakeless => !Brakes.Fitted && !Commands.IsValve;

    public CommandOptions Commands { get; }

    public DriveOptions Drives { get; init; }

    public CanOpenOptions CanOpen { get; }

    public MotorOptions Motors { get; }

    public CanOptions Can { get; private init; }

    public BoardOptions Board { get; private init; }

    public SupervisorOptions Supervisor { get; }

    public Site Site { get; private init; }

    /// <summary>What a joint must stop for, as messages give it.</summary>
    public string Obstacle => Site.HasWalls ? "a limit or a wall" : "a limit";

    public bool Monitored => Supervisor.Monitors ?? Controller.Profile == Profile.Guarded;

    public static ScenarioFile Read(string path) => Parse(TextFile.Read(path, InputLimits.ScenarioBytes), path);

    public static ScenarioFile Parse(string text, string path) =>
        new(text, path, robot => UrdfReader.Read(robot.FilePath("urdf")));

    /// <summary>The paper's experiment on the default excavator, from inside this assembly.</summary>
    public static ScenarioFile Paper()
    {
        const string Scenario = "paper.toml";
        const string Robot = "excavator-20t.urdf";
        return new ScenarioFile(Embedded(Scenario), Scenario, _ => UrdfReader.Parse(Embedded(Robot), Robot));
    }

    /// <summary>The scenario as it would read with these keys put into its [controller] table.</summary>
    public ScenarioFile WithControllerKeys(Table keys)
    {
        Table written = Document.GetValueOrDefault("controller")?.Value as Table ?? [];
        Table table = keys.UnionBy(written, pair => pair.Key).ToDictionary();
        var options = new ControllerOptions(new Section("controller", table, Controller.Source.Location))
        {
            Profile = Controller.Profile,
            Method = Controller.Method,
        };
        return this with
        {
            Controller = options,
            Document = new Table(Document) { ["controller"] = table },
        };
    }

    /// <summary>The scenario as it would read with these walls in place of its own, and no command for them.</summary>
    public ScenarioFile WithWalls(IEnumerable<Wall> walls)
    {
        var document = new Table(Document) { ["wall"] = TomlNode.List(walls.Select(WallReader.Write)) };
        document.Remove("wall_command");
        var root = new Section(Schema.Root, document, new SourceLocation(Path));
        return this with
        {
            Document = document,
            Run = Run with { WallCommands = [] },
            Site = SiteReader.Read(root, Arm, Limits, [Run.Start, .. Poses.All]),
        };
    }

    /// <summary>The scenario as it would read with board.build = "native".</summary>
    public ScenarioFile BuiltNatively()
    {
        var root = new Section(Schema.Root, Document, new SourceLocation(Path));
        return this with
        {
            Board = new BoardOptions(root.Table("board"), FirmwareBuild.Native),
            Can = new CanOptions(root.Table("can"), FirmwareBuild.Native),
        };
    }

    /// <summary>The least change of a joint's velocity reading; 0 where it is a float.</summary>
    public double VelocityStep(int joint) => Drives.VelocityStep(joint) * CanOpen.VelocityScale[joint];

    /// <summary>Whether a joint has anything to keep a margin from: limits, or walls.</summary>
    public bool HasMargin(int joint) => !Limits.IsEndless(joint) || Site.HasWalls;

    /// <summary>A joint's name as messages give it.</summary>
    public string QuotedName(int joint) => $"'{Arm.Joints[joint].Name}'";

    private static string Embedded(string name)
    {
        using var reader = new StreamReader(typeof(ScenarioFile).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    private JointSensors? ReadSensors(Section root, Arm links)
    {
        if (!Commands.IsValve && root.Has("sensor"))
        {
            throw root.Error(
                "sensor",
                "has a meaning only for drives.command = \"valve\". A drive has its own encoder."
            );
        }

        return Commands.IsValve ? new JointSensors(root, links, Limits) : null;
    }

    /// <summary>
    /// Play and flexibility lie between a link and a rotor, so they need one even where none is stated.
    /// </summary>
    private double[] RotorsForGears(Section root, Arm links, List<string> warnings)
    {
        bool loose = Uncertainty.Read(root.Table("envelope"), Run.Plant.Errors, leastError: -1).HasLooseGears;
        if (!(loose || Run.Plant.Errors.HasLooseGears) || Motors.Rotor.Min() > 0)
        {
            return Motors.Rotor;
        }

        double[] leastInertia = new SampledPoses(links.Segments, Limits).LeastInertia;
        double[] rotors = PerJoint.Of(i => Motors.Rotor[i] > 0 ? Motors.Rotor[i] : GuessedRotorShare * leastInertia[i]);
        string remark =
            "backlash and stiffness need a rotor at every joint, so the joints are taken to feel rotors of "
            + $"{rotors.Show()}. State drives.rotor_inertia.";
        warnings.Add(root.Table("drives").At("rotor_inertia").Describe(remark));
        return rotors;
    }

    /// <summary>This comes before all else, because a newer format's keys would be called unknown.</summary>
    private void RefuseNewerVersion()
    {
        if (Document.GetValueOrDefault("version") is { Value: > (double)Version } newer)
        {
            throw new SourceLocation(Path, newer.Line).Error(
                $"the scenario has format version {TomlWriter.Literal(newer)}, "
                    + $"and this dcrcbf reads version {Version}. Update dcrcbf."
            );
        }
    }

    private void RefuseCrowdedMargins()
    {
        foreach (int i in PerJoint.Indices)
        {
            if (!Limits.IsEndless(i) && 2.001 * Controller.Margin?[i] >= Limits.Range(i))
            {
                throw Controller.Source.Error(
                    "margin",
                    $"of joint {QuotedName(i)} leaves it no room: "
                        + $"keep it below half of its range of {Limits.Range(i).Show()}."
                );
            }
        }
    }
}
