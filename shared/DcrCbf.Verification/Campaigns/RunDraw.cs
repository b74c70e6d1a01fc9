using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Campaigns;

/// <summary>Draws the tables of runs inside a scenario's envelope.</summary>
public sealed class RunDraw(Scenario scenario, Random random)
{
    private readonly ScenarioFile file = scenario.File;

    /// <summary>One run of a campaign. A seed repeats its runs only while the draws keep their order.</summary>
    public static RunScript Ordinary(Scenario scenario, int seed, int index, bool withFault)
    {
        Random random = Draws.Of(seed, index);
        var draw = new RunDraw(scenario, random);
        double duration = scenario.File.Run.Duration;
        double faultTime = duration * random.NextDouble();
        var tables = new Table
        {
            ["run"] = draw.Run(PerJoint.Of(draw.Start), withFault ? draw.DurationAfter(faultTime) : duration),
            ["reference"] = new OperatorDraw(scenario, random).Draw(),
            ["disturbance"] = draw.Disturbances(duration),
            ["plant"] = draw.Plant(duration, atEnds: 0.5),
            ["fault"] = TomlNode.List(withFault ? [draw.Fault(draw.AnyFaultKind(), faultTime)] : []),
        };
        return new RunScript(scenario.File, WallDraw.Amend(tables, scenario, random));
    }

    /// <summary>Long enough for the slowest answer to a fault, and the slowest stop after it.</summary>
    public double DurationAfter(double faultTime)
    {
        double rest =
            0.8 + scenario.Firmware.NodeSettings.HostTimeoutCycles * file.Period + DueAnswer.StopTime(scenario);
        return Math.Min(faultTime + rest, InputLimits.Samples * file.Period);
    }

    public Table Run(double[] start, double duration) =>
        new()
        {
            ["duration"] = duration,
            ["start"] = start,
            ["latency"] = file.Latency,
            ["seed"] = random.Next(),
            ["bus"] = Choices.NameOf(file.Run.Bus),
        };

    public TomlNode Disturbances(double duration)
    {
        DisturbanceBound bound = file.Envelope.Disturbance;
        double stepTime = random.Uniform(0, duration);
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
            ["until"] = random.Uniform(stepTime, duration),
        };
        return TomlNode.List([cosine, step]);
    }

    public Table Plant(double duration, double atEnds) =>
        new MachineDraw(file.Envelope.Plant, random, atEnds).Draw(duration).ToTable();

    /// <summary>
    /// An arm without limits has no margin to use. A joint that runs the wrong way is miswired from the start, and no
    /// margin covers that.
    /// </summary>
    public FaultKind AnyFaultKind()
    {
        bool hasLimits = !PerJoint.Indices.All(file.Limits.IsEndless);
        FaultKind[] kinds =
        [
            .. Enum.GetValues<FaultKind>()
                .Where(kind => ScheduledFault.CanStrike(kind, file.Commands.Kind))
                .Where(kind => kind != FaultKind.WrongWay && (hasLimits || kind != FaultKind.MarginUsed)),
        ];
        return kinds[random.Next(kinds.Length)];
    }

    public Table Fault(FaultKind kind, double time)
    {
        var fault = new Table { ["kind"] = Choices.NameOf(kind), ["time"] = time };
        if (ScheduledFault.StrikesJoint(kind))
        {
            fault["joint"] = file.Arm.Joints[random.Next(PerJoint.Count)].Name;
        }

        if (ScheduledFault.Lasts(kind) && random.OneIn(2))
        {
            // A drive may be back before it is asked again.
            bool brief = kind == FaultKind.DriveReboot && !random.OneIn(4);
            fault["duration"] = brief ? 0.2 * file.Period : random.Uniform(file.Period, 1);
        }

        return fault;
    }

    private double Start(int i)
    {
        double room = 0.5 * file.Limits.Range(i) - scenario.Tuning.Settings.Joints[i].Margin;
        return file.Limits.Middle(i) + random.Edgy(-1, 1, atEnds: 0.2) * room;
    }
}
