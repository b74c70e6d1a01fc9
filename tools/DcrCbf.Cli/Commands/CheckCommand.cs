using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Loops;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Cli.Commands;

internal sealed class CheckCommand : ToolCommand<CheckCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options);
        SafetyCheck check = new SafetyCheck(scenario, options.Strict).Search(Terminal.Progress);
        JointFigures[] joints = PerJoint.Of(i => JointFigures.Of(scenario, check, i));
        string? failingScenario = SaveFailingRun(check, options.Out);

        JointFigures.Show(Terminal, joints, check.Theorem);
        ShowWalls(check.Walls.Margins);
        ShowFindings(check.Findings, scenario);
        if (failingScenario is not null)
        {
            Terminal.Line($"The failing run: {failingScenario}");
        }

        Terminal.Line(check.Passed ? Approval(scenario, check.Warnings) : Refusal(check));
        Terminal.Result(
            new
            {
                check.Passed,
                CH = check.Theorem?.Ch,
                ErrorBound = check.Theorem?.ErrorBound,
                BusLoad = check.Bus.Load,
                ConfigurationHash = Wording.Hash(scenario),
                Joints = joints,
                Walls = check.Walls.Margins,
                Guards = scenario.File.Site.Guards.Select(guard => new
                {
                    guard.Link,
                    Xyz = new[] { guard.Xyz.X, guard.Xyz.Y, guard.Xyz.Z },
                    guard.Radius,
                }),
                check.Findings,
                FailingScenario = failingScenario,
            }
        );
        return check.Passed;
    }

    private static string? SaveFailingRun(SafetyCheck check, string folder)
    {
        if (check.FailingRun is not { } run)
        {
            return null;
        }

        string path = Path.Combine(folder, "failing.toml");
        OutputFile.Write(
            path,
            $"# The worst run that the check found. 'dcrcbf simulate' repeats it.\n{run.ToToml(folder)}"
        );
        return path;
    }

    private static string Refusal(SafetyCheck check)
    {
        bool onlyWarned = check.Findings.All(finding => finding.Outcome != Outcome.Fail);
        return $"FAIL: do not flash this configuration.{(onlyWarned ? " With --strict, a warning fails it." : "")}";
    }

    private static string Approval(Scenario scenario, int warnings)
    {
        string caveat = warnings switch
        {
            0 => "",
            1 => " with 1 warning",
            _ => $" with {warnings} warnings",
        };
        return $"PASS{caveat}: configuration {Wording.Hash(scenario)} may be flashed. This is no safety certification.";
    }

    private void ShowWalls(IReadOnlyList<WallMargin> walls)
    {
        if (walls.Count == 0)
        {
            return;
        }

        var table = new TextTable("Wall", "Margin for the tilt", "Margin for the joints, by the pose");
        foreach (WallMargin wall in walls)
        {
            string joints = $"{wall.LeastForJoints.Show(2)} to {wall.MostForJoints.Show(2)} {wall.Unit}";
            table.Add(wall.Name, $"{wall.ForTilt.Show(2)} {wall.Unit}", joints);
        }

        Terminal.Table(table);
    }

    private void ShowFindings(IEnumerable<Finding> findings, Scenario scenario)
    {
        foreach (Finding finding in findings)
        {
            string outcome = finding.Outcome.ToString().ToUpperInvariant();
            Terminal.Line($"{outcome}  {finding.Name} ({Wording.Name(finding.Basis)}): {finding.Text}");
        }

        Terminal.Line();
        Terminal.Line(
            $"Sampled means at {scenario.File.Poses.All.Count} poses of each of four machines at the envelope's extremes."
        );
    }

    internal sealed class Options : ScenarioVariantOptions
    {
        [CommandOption("--strict")]
        [Description("Search with faults too, and fail on warnings.")]
        public bool Strict { get; init; }

        [CommandOption("--out <DIR>")]
        [Description("The folder for failing.toml, if a failing run is found.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";
    }
}
