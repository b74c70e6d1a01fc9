using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Reports;

/// <summary>One run as a table, as JSON and as files.</summary>
internal sealed record RunSummary(Scenario Scenario, RunResult Result)
{
    /// <summary>Says what ran where, for a run without a real bus.</summary>
    public const string Simulated = "The firmware ran on desktop .NET against a simulated machine.";

    public Trace Trace => Result.Trace!;

    /// <summary>Where somebody has listened to the node's answers.</summary>
    public WallLog? WallLog { get; init; }

    /// <summary>Null without walls.</summary>
    public WallSummary? Walls => Result.Walls is { } watch ? new(Scenario.File.Site, watch, WallLog) : null;

    public string Method => Choices.NameOf(Scenario.File.Controller.Method);

    public string Verdict => Wording.Verdict(Result, Scenario.Arm);

    public string Totals =>
        $"Profile {Profile}, method {Method}: mean RMSE {Result.Rmse.Average().Show()} {PositionUnit}, "
        + $"worst overrun {Result.WorstOverrun.Show()} {PositionUnit}, "
        + $"{Result.InfeasibleSteps} of {Result.Samples} steps infeasible.";

    private string Profile => Choices.NameOf(Scenario.File.Controller.Profile);

    private string PositionUnit => Quantities.PositionUnit(Scenario.Arm);

    public void Print(Terminal terminal)
    {
        terminal.Table(Table());
        if (Walls is { } walls)
        {
            terminal.Table(walls.Table());
            Array.ForEach([.. walls.Lines()], terminal.Line);
        }
    }

    public TextTable Table()
    {
        var table = new TextTable(
            "Joint",
            "RMSE",
            "Violation rate",
            "Least clearance",
            "Margin",
            "Peak speed",
            "Speed limit"
        );
        foreach ((int i, ArmJoint joint) in Scenario.Arm.Joints.Index())
        {
            double margin = Scenario.Tuning.Settings.Joints[i].Margin;
            table.Add(
                joint.Name,
                Quantities.Position(joint, Result.Rmse[i]),
                $"{Result.ViolationRate[i]:P1}",
                Quantities.Clearance(joint, Result.Clearance[i]),
                Quantities.Position(joint, margin),
                Quantities.Speed(joint, Result.Extremes.Fastest[i]),
                Quantities.Speed(joint, Scenario.File.Limits.Velocity[i])
            );
        }

        return table;
    }

    /// <param name="more">Keys to add or replace.</param>
    public Dictionary<string, object?> Figures(params (string Key, object? Value)[] more)
    {
        var figures = new Dictionary<string, object?>
        {
            ["passed"] = Result.Passed,
            ["profile"] = Profile,
            ["method"] = Method,
            ["joints"] = Scenario.Arm.Joints.Select(joint => joint.Name),
            ["samples"] = Result.Samples,
            ["rmse"] = Result.Rmse,
            ["mean_rmse"] = Result.Rmse.Average(),
            ["violation_rate"] = Result.ViolationRate,
            ["worst_overrun"] = Result.WorstOverrun,
            ["clearance"] = Result.Clearance,
            ["walls"] = Walls?.Figures() ?? [],
            ["peak_speed"] = Result.Extremes.Fastest,
            ["infeasible_steps"] = Result.InfeasibleSteps,
            ["fault"] = Result.Fault is { } fault ? Describe(fault) : null,
        };
        foreach ((string key, object? value) in more)
        {
            figures[key] = value;
        }

        return figures;
    }

    /// <summary>Writes the trace and the report, and returns the report's path.</summary>
    /// <param name="where">Says what ran where.</param>
    /// <param name="failure">A reason to fail that the run's figures do not show.</param>
    public string Save(string folder, string where, string? failure = null)
    {
        WallHistory[] walls = WallHistory.Of(Scenario.File.Site, Trace, Result.Walls);
        using (var csv = new OutputFile(Path.Combine(folder, "trace.csv")))
        {
            Trace.WriteCsv(csv.Text, [.. walls.Select((wall, i) => ($"wall{i + 1}", wall.Distances))]);
            csv.Commit();
        }

        string report = Path.Combine(folder, "report.html");
        new HtmlReport($"{Scenario.Arm.Name}: {Path.GetFileName(Scenario.File.Path)}")
            .Verdict(Result.Passed && failure is null, failure ?? Verdict)
            .Paragraph($"{where} {Totals}")
            .Film(this, walls)
            .Heading("Joints")
            .Table(Table())
            .Plots([this])
            .Save(report);
        return report;
    }

    private object Describe(RaisedFault fault) =>
        new
        {
            Code = (int)fault.Code,
            Name = fault.Code,
            Joint = Scenario.Arm.Joints.ElementAtOrDefault(fault.Joint)?.Name,
            fault.Time,
        };
}
