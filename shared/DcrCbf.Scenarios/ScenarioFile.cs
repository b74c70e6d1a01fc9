using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

/// <summary>A scenario's tables, read and checked. Nothing in it is derived yet.</summary>
public sealed record ScenarioFile
{
    public const int Version = 1;

    /// <summary>The most periods of latency and lag that the firmware predicts over.</summary>
    public const int MostLatencyPeriods = 16;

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
        Arm = new Arm(model, ChainFinder.Select(model, robot.Texts("joints"), robot.At("joints")));
        List<string> warnings = [.. Arm.Warnings];
        Limits = new LimitsReader(robot, Arm, warnings).Read();
        Warnings = warnings;
        Latency = root.Table("run").Number("latency", new Bounds(0, MostLatencyPeriods * Period)) ?? Period;
        Run = RunSetup.Read(root, Arm, Limits, Period);
        Envelope = Envelope.Read(root.Table("envelope"), Arm, Limits, Run);
        Brakes = new BrakeOptions(root.Table("brakes"), Limits);
        Drives = new DriveOptions(root.Table("drives"), Limits, Period);
        Can = new CanOptions(root.Table("can"));
        Board = new BoardOptions(root.Table("board"));
        Supervisor = new SupervisorOptions(root.Table("supervisor"));
        RefuseCrowdedMargins();
    }

    public string Path { get; }

    public Table Document { get; }

    public IReadOnlyList<string> Warnings { get; }

    public Arm Arm { get; }

    /// <summary>The arm as the dynamics take it.</summary>
    public IReadOnlyList<Segment> Segments => Arm.Segments;

    /// <summary>The URDF file.</summary>
    public string RobotPath => Arm.Path;

    public JointLimits Limits { get; }

    public ControllerOptions Controller { get; init; }

    public double Period => Controller.Period;

    /// <summary>From a measurement to its torque, in s.</summary>
    public double Latency { get; init; }

    /// <summary>Whether a torque waits for the next cycle, which then makes up one period of the latency.</summary>
    public bool DelaysTorque => Latency > 0.999 * Period;

    public RunSetup Run { get; init; }

    public Envelope Envelope { get; }

    public BrakeOptions Brakes { get; }

    public DriveOptions Drives { get; init; }

    public CanOptions Can { get; }

    public BoardOptions Board { get; }

    public SupervisorOptions Supervisor { get; }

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

    /// <summary>A joint's name as messages give it.</summary>
    public string QuotedName(int joint) => $"'{Arm.Joints[joint].Name}'";

    private static string Embedded(string name)
    {
        using var reader = new StreamReader(typeof(ScenarioFile).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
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
