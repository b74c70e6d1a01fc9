using DcrCbf.Cli.Can;
using DcrCbf.Cli.Identifying;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Verification.Identification;

namespace DcrCbf.Cli.Commands;

internal sealed class IdentifyCommand : ToolCommand<IdentifyCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        ScenarioFile scenario = Load(options.Scenario).File;
        if (options.Log is null)
        {
            if (BusLog.Obstacle(scenario) is { } obstacle)
            {
                Terminal.Warn(obstacle);
            }

            ShowMove(scenario);
            Terminal.Result(new { Move = TestMove.Write(scenario), Travel = TestMove.Travel(scenario) });
            return true;
        }

        MotionLog log = TraceFile.IsTable(options.Log)
            ? ReadTrace(scenario, options.Log)
            : ReadTraffic(scenario, options.Log, options.Channel);
        var machine = new IdentifiedMachine(scenario, log);
        Terminal.WarnAll(machine.Warnings);
        if (machine.Passed)
        {
            ShowMachine(scenario, log, machine);
        }
        else
        {
            ShowRefusal(scenario, machine);
        }

        Terminal.Result(Figures(scenario, log, machine));
        return machine.Passed;
    }

    private static object Figures(ScenarioFile scenario, MotionLog log, IdentifiedMachine machine) =>
        new
        {
            machine.Passed,
            machine.Refusals,
            Cycles = log.Count,
            machine.SlidingCycles,
            machine.UnexplainedTorque,
            machine.UnexplainedSpeed,
            Estimates = machine.Estimates.ToDictionary(group => group.Key, group => group.ToArray()),
            machine.DifferencedVelocity,
            Keys = machine.Passed ? PastedKeys.Write(scenario, machine) : null,
            Move = machine.Passed ? null : TestMove.Write(scenario),
        };

    /// <summary>Null without a fit.</summary>
    private static string? Unexplained(IdentifiedMachine machine) =>
        machine switch
        {
            { UnexplainedTorque: { } torques } => $"The fit leaves torques of {torques.Show(2)} unexplained.",
            { UnexplainedSpeed: { } speeds } => $"The fit leaves speeds of {speeds.Show(2)} unexplained.",
            _ => null,
        };

    private static TextTable Tabulate(ScenarioFile scenario, IdentifiedMachine machine)
    {
        var table = new TextTable("Key", "Joint", "Value", "95 % interval");
        foreach ((string key, int? joint, Estimate estimate, _) in machine.Values)
        {
            string name = joint is { } index ? scenario.Arm.Joints[index].Name : "";
            table.Add(key, name, estimate.Value.Show(), $"{estimate.Low.Show()} to {estimate.High.Show()}");
        }

        return table;
    }

    private MotionLog ReadTrace(ScenarioFile scenario, string path)
    {
        MotionLog log = TraceLog.Read(scenario, path);
        string remark = log.HoldsReadings
            ? "it has no column 'state', so it is taken to hold readings. If it is a simulation's true state, "
                + "leave out the sensors' keys."
            : "a trace holds the true state, so the sensors' lag and noise need a CAN log.";
        if (scenario.Commands.IsTorque)
        {
            Warn(path, remark);
        }

        return log;
    }

    private MotionLog ReadTraffic(ScenarioFile scenario, string path, string? channel)
    {
        if (BusLog.Obstacle(scenario) is { } obstacle)
        {
            throw new SourceLocation(path).Error(obstacle);
        }

        var reader = new CanLogReader(path);
        var bus = new BusLog(scenario, new CycleCutter(scenario).Cut(reader, channel));
        MotionLog log = bus.Read(new SourceLocation(path));
        if (reader.Truncated)
        {
            Warn(path, "the last line is incomplete, and was passed over.");
        }

        if (!bus.IsTimed)
        {
            Warn(path, "its frames have no steady times, so the drives' lag is less sure. Record with 'candump -L'.");
        }

        return log;
    }

    private void ShowMachine(ScenarioFile scenario, MotionLog log, IdentifiedMachine machine)
    {
        Terminal.Table(Tabulate(scenario, machine));
        Terminal.Line(
            $"Of {log.Count} cycles, the joints slid in [{string.Join(", ", machine.SlidingCycles)}]. "
                + Unexplained(machine)
        );
        Terminal.Line("PASS: put these keys into the scenario's tables, then run check.");
        Lines(["", .. PastedKeys.Write(scenario, machine).Split('\n')]);
    }

    private void ShowRefusal(ScenarioFile scenario, IdentifiedMachine machine)
    {
        if (machine.Values.Count > 0)
        {
            Terminal.Table(Tabulate(scenario, machine));
        }

        Lines(["FAIL: the log does not identify the machine.", .. machine.Refusals]);
        if (Unexplained(machine) is { } unexplained)
        {
            Terminal.Line(
                $"{unexplained} If those are large, then something pushed on the arm, "
                    + "or the robot file or the [drives] table is wrong, and no move will help."
            );
        }

        Lines(["", "# If the log was of this very move, play it several times within one recording."]);
        ShowMove(scenario);
    }

    private void ShowMove(ScenarioFile scenario)
    {
        Terminal.Line("# Record this move, with the arm free of contact and one load throughout. It takes the joints");
        Terminal.Line($"# {TestMove.Travel(scenario).Show(2)} from {scenario.Run.Start.Show()} and back.");
        Lines(TestMove.Write(scenario).Split('\n'));
    }

    private void Warn(string path, string remark) => Terminal.Warn(new SourceLocation(path).Describe(remark));

    private void Lines(IEnumerable<string> lines)
    {
        foreach (string line in lines)
        {
            Terminal.Line(line);
        }
    }

    internal sealed class Options : ScenarioOptions
    {
        [CommandArgument(1, "[LOG]")]
        [Description("A candump or Vector ASC log, or a trace.csv. Without one, the move to record is printed.")]
        public string? Log { get; init; }

        [CommandOption("--channel <NAME>")]
        [Description("The log's interface or channel, if it has several.")]
        public string? Channel { get; init; }
    }
}
