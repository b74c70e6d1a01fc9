using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Campaigns;

/// <summary>
/// One random run inside a scenario's envelope. It is drawn as a scenario document and read like any other,
/// so the file that is written for it repeats it exactly.
/// </summary>
public sealed class RunDraw
{
    private readonly Scenario scenario;
    private readonly ScenarioFile file;
    private readonly Random random;
    private readonly Table document;

    public RunDraw(Scenario scenario, int seed, int index, bool withFault)
    {
        this.scenario = scenario;
        file = scenario.File;

        // Neighbouring seeds give related sequences, so the pair is scrambled first.
        ulong scrambled = Scramble.Of((ulong)seed << 32 | (uint)index);
        random = new Random((int)(scrambled >> 33));

        // A seed repeats its runs only while the draws keep this order.
        double faultTime = file.Run.Duration * random.NextDouble();
        document = new Table(file.Document)
        {
            ["run"] = DrawRun(withFault ? DurationAfter(faultTime) : file.Run.Duration),
            ["reference"] = new OperatorDraw(scenario, random).Draw(),
            ["disturbance"] = DrawDisturbances(),
            ["plant"] = DrawPlant(),
            ["fault"] = TomlNode.List(withFault ? [DrawFault(faultTime)] : []),
        };
        var root = new Section(Schema.Root, document, new SourceLocation(file.Path));
        Run = RunSetup.Read(root, file.Arm, file.Limits, file.Period);
    }

    public RunSetup Run { get; }

    /// <summary>The run as a scenario that is to be saved in this folder.</summary>
    public string ToToml(string folder)
    {
        Table robot = Copy("robot");
        robot["urdf"] = Section.PathFrom(folder, file.RobotPath);

        Table controller = Copy("controller");
        controller["profile"] = Choices.NameOf(file.Controller.Profile);
        controller["method"] = Choices.NameOf(file.Controller.Method);

        // The envelope's defaults come from the tables that the draw replaces, and the tuning from the envelope.
        Table envelope = file.Envelope.ToTable();
        var whole = new Table(document)
        {
            ["version"] = ScenarioFile.Version,
            ["robot"] = robot,
            ["controller"] = controller,
            ["envelope"] = envelope,
        };
        return TomlWriter.Write(whole);
    }

    private static TomlNode Node(double[] values) => values is [var single] ? single : values;

    private Table Copy(string key) => new(document.GetValueOrDefault(key)?.Value as Table ?? []);

    /// <summary>Long enough for the slowest stop after a fault.</summary>
    private double DurationAfter(double faultTime)
    {
        double stopTime = scenario.Firmware.NodeSettings.StopTimeoutCycles * file.Period;
        return Math.Min(faultTime + 1 + stopTime, InputLimits.Samples * file.Period);
    }

    private Table DrawRun(double duration) =>
        new()
        {
            ["duration"] = duration,
            ["start"] = PerJoint.Of(DrawStart),
            ["latency"] = file.Latency,
            ["seed"] = random.Next(),
            ["bus"] = Choices.NameOf(file.Run.Bus),
        };

    private double DrawStart(int i)
    {
        double room = 0.5 * file.Limits.Range(i) - scenario.Tuning.Settings.Joints[i].Margin;
        return file.Limits.Middle(i) + random.Edgy(-1, 1, atEnds: 0.2) * room;
    }

    private TomlNode DrawDisturbances()
    {
        DisturbanceBound bound = file.Envelope.Disturbance;
        double stepTime = random.Uniform(0, file.Run.Duration);
        var cosine = new Table
        {
            ["kind"] = "cosine",
            ["amplitude"] = PerJoint.Of(i => bound.Amplitude[i] * random.Edgy(-1, 1, atEnds: 0.7)),
            ["rate"] = PerJoint.Of(_ => bound.Rate * random.Edgy(0.1, 1, atEnds: 0.6)),
            ["phase"] = PerJoint.Of(_ => random.Edgy(0, Math.PI, atEnds: 0.5)),
        };
        var step = new Table
        {
            ["kind"] = "step",
            ["amplitude"] = PerJoint.Of(i => bound.Step[i] * random.Edgy(-1, 1, atEnds: 0.7)),
            ["time"] = stepTime,
            ["until"] = random.Uniform(stepTime, file.Run.Duration),
        };
        return TomlNode.List([cosine, step]);
    }

    private Table DrawPlant()
    {
        Table plant = [];
        foreach (
            (string key, double[] bounds) in file.Envelope.Plant.Amounts().Where(amount => amount.Key != "payload_step")
        )
        {
            double leastShare = key == "mass_error" ? -1 : 0;
            plant[key] = Node([.. bounds.Select(bound => bound * random.Edgy(leastShare, 1, atEnds: 0.5))]);
        }

        return plant;
    }

    private Table DrawFault(double time)
    {
        FaultKind kind = random.GetItems(Enum.GetValues<FaultKind>(), 1)[0];
        var fault = new Table { ["kind"] = Choices.NameOf(kind), ["time"] = time };
        if (ScheduledFault.StrikesJoint(kind))
        {
            fault["joint"] = file.Arm.Joints[random.Next(PerJoint.Count)].Name;
        }

        if (ScheduledFault.Lasts(kind) && random.OneIn(2))
        {
            fault["duration"] = random.Uniform(file.Period, 1);
        }

        return fault;
    }
}
