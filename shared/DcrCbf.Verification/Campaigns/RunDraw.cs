using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using Table = System.Collections.Generic.Dictionary<string, DcrCbf.Scenarios.Toml.TomlNode>;

namespace DcrCbf.Verification.Campaigns;

/// <summary>
/// One random run inside a scenario's envelope. It is drawn as a scenario document and read like any other,
/// so the file that is written for it repeats it exactly.
/// </summary>
public sealed class RunDraw
{
    private readonly ScenarioFile file;
    private readonly JointLimits limits;
    private readonly Random random;
    private readonly Table document;

    public RunDraw(Scenario scenario, int seed, int index, bool withFault)
    {
        (file, limits) = (scenario.File, scenario.File.Limits);

        // Neighbouring seeds give related sequences, so the pair is scrambled first.
        random = new Random((int)(Scramble.Of((ulong)seed << 32 | (uint)index) >> 33));
        JointSettings[] joints = scenario.Tuning.Settings.Joints;
        double duration = file.Run.Duration,
            faultTime = duration * random.NextDouble();
        document = new Table(file.Document)
        {
            ["run"] = new Table
            {
                ["duration"] = withFault
                    ? Math.Min(
                        faultTime + 1 + scenario.Firmware.NodeSettings.StopTimeoutCycles * file.Period,
                        InputLimits.Samples * file.Period
                    )
                    : duration,
                ["start"] = PerJoint.Of(i =>
                    limits.Middle(i) + Edgy(-1, 1, 0.2) * (0.5 * limits.Range(i) - joints[i].Margin)
                ),
                ["latency"] = file.Latency,
                ["seed"] = random.Next(),
                ["bus"] = Section.NameOf(file.Run.Bus),
            },
            ["reference"] = Commands(joints, duration),
            ["disturbance"] = Disturbances(duration),
            ["plant"] = file
                .Envelope.Plant.Entries()
                .ToDictionary(
                    entry => entry.Key,
                    entry =>
                        Node([
                            .. entry.Values.Select(bound => bound * Edgy(entry.Key == "mass_error" ? -1 : 0, 1, 0.5)),
                        ])
                ),
            ["fault"] = TomlNode.List(withFault ? [Fault(faultTime)] : []),
        };
        Run = RunSetup.Read(new Section("", document, new SourceLocation(file.Path)), file.Arm, limits, file.Period);
    }

    public RunSetup Run { get; }

    /// <summary>The run as a scenario that is to be saved in this folder.</summary>
    public string ToToml(string folder)
    {
        ControllerOptions controller = file.Controller;
        Table Copy(string key) => new(document.GetValueOrDefault(key)?.Value as Table ?? []);
        Table robot = Copy("robot"),
            control = Copy("controller");
        robot["urdf"] = Path.GetRelativePath(Path.GetFullPath(folder), Path.GetFullPath(file.RobotPath))
            .Replace('\\', '/');
        (control["profile"], control["method"]) = (
            Section.NameOf(controller.Profile),
            Section.NameOf(controller.Method)
        );

        // The envelope's defaults come from the tables that the draw replaces, and the tuning from the envelope.
        return TomlNode.Write(
            new Table(document)
            {
                ["version"] = ScenarioFile.Version,
                ["robot"] = robot,
                ["controller"] = control,
                ["envelope"] = file.Envelope.Entries().ToDictionary(entry => entry.Key, entry => Node(entry.Values)),
            }
        );
    }

    private static TomlNode Node(double[] values) => values is [var single] ? single : values;

    /// <summary>Uniform, but with this probability at one of the ends, where the worst cases are.</summary>
    private double Edgy(double least, double most, double ends) =>
        random.NextDouble() < ends ? (random.Next(2) == 0 ? least : most) : Uniform(least, most);

    private double Uniform(double least, double most) => least + (most - least) * random.NextDouble();

    private double Sign() => 2 * random.Next(2) - 1;

    private Table Commands(JointSettings[] joints, double duration)
    {
        double choice = random.NextDouble();
        if (choice < 0.15)
        {
            return new Table
            {
                ["kind"] = "sine",
                ["center"] = PerJoint.Of(limits.Middle),
                ["amplitude"] = PerJoint.Of(i => limits.Range(i) * Uniform(0.55, 1)),
                ["rate"] = PerJoint.Of(i => limits.Velocity[i] / limits.Range(i) * Uniform(0.5, 2)),
                ["phase"] = PerJoint.Of(_ => Uniform(0, Math.Tau)),
            };
        }

        // Each joint changes its mind after about the time that it takes to cross its range, often sooner.
        Quantity quantity =
            choice < 0.7 ? Quantity.Position
            : choice < 0.85 ? Quantity.Velocity
            : Quantity.Torque;
        double[] due = new double[4],
            values = new double[4];
        List<double> times = [];
        List<TomlNode> targets = [];
        bool together = random.Next(3) == 0;
        for (double time = 0; time < duration; time = Math.Max(due.Min(), time + file.Period))
        {
            foreach (int i in PerJoint.Indices.Where(i => due[i] <= time || together))
            {
                double crossing = limits.Range(i) / limits.Velocity[i] + limits.Velocity[i] / joints[i].Braking;
                due[i] = time + Math.Max(crossing * Uniform(0.1, together ? 4 : 1.5), duration / 2000);
                values[i] = quantity switch
                {
                    Quantity.Position => limits.Middle(i) + Sign() * limits.Range(i) * Uniform(0.5, 1),
                    _ => Edgy(-1, 1, 0.7) * (quantity == Quantity.Velocity ? limits.Velocity : limits.Effort)[i],
                };
            }

            times.Add(time);
            targets.Add(values);
        }

        return new Table
        {
            ["kind"] = "steps",
            ["quantity"] = Section.NameOf(quantity),
            ["times"] = times.ToArray(),
            ["targets"] = TomlNode.List(targets),
        };
    }

    private TomlNode Disturbances(double duration)
    {
        DisturbanceBound bound = file.Envelope.Disturbance;
        double from = Uniform(0, duration);
        return TomlNode.List([
            new Table
            {
                ["kind"] = "cosine",
                ["amplitude"] = PerJoint.Of(i => bound.Amplitude[i] * Edgy(-1, 1, 0.7)),
                ["rate"] = PerJoint.Of(_ => bound.Rate * Edgy(0.1, 1, 0.6)),
                ["phase"] = PerJoint.Of(_ => Edgy(0, Math.PI, 0.5)),
            },
            new Table
            {
                ["kind"] = "step",
                ["amplitude"] = PerJoint.Of(i => bound.Step[i] * Edgy(-1, 1, 0.7)),
                ["time"] = from,
                ["until"] = Uniform(from, duration),
            },
        ]);
    }

    private Table Fault(double time)
    {
        FaultKind kind = random.GetItems(Enum.GetValues<FaultKind>(), 1)[0];
        var fault = new Table { ["kind"] = Section.NameOf(kind), ["time"] = time };
        if (kind <= FaultKind.DriveReboot)
        {
            fault["joint"] = file.Arm.Joints[random.Next(4)].Name;
        }

        if (ScheduledFault.Lasts(kind) && random.Next(2) == 0)
        {
            fault["duration"] = Uniform(file.Period, 1);
        }

        return fault;
    }
}
