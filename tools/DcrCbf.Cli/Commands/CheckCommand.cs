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
        JointFigures[] joints = PerJoint.Of(i => Figures(scenario, check, i));
        string? failingScenario = SaveFailingRun(check, options.Out);

        ShowFigures(joints, check.Theorem);
        ShowFindings(check.Findings, scenario);
        if (failingScenario is not null)
        {
            Terminal.Line($"The failing run: {failingScenario}");
        }

        Terminal.Line(check.Passed ? Approval(scenario, check.Warnings) : "FAIL: do not flash this configuration.");
        Terminal.Result(
            new
            {
                check.Passed,
                CH = check.Theorem.Ch,
                check.Theorem.ErrorBound,
                BusLoad = check.Bus.Load,
                ConfigurationHash = Wording.Hash(scenario),
                Joints = joints,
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

    private static JointFigures Figures(Scenario scenario, SafetyCheck check, int i)
    {
        FilterTuning tuning = scenario.Tuning;
        JointSettings settings = tuning.Settings.Joints[i];
        return new JointFigures(
            Name: scenario.Arm.Joints[i].Name,
            Margin: AsWritten(settings.Margin),
            NeededMargin: tuning.Chosen.NeededMargin[i],
            TheoremMargin: check.Theorem.Margin[i],
            EstimateError: check.Theorem.EstimateError[i],
            SpareTorque: tuning.Chosen.Plan.Torques.Spare[i],
            Braking: tuning.Chosen.Plan.Braking[i],
            Speed: AsWritten(settings.SpeedLimit),
            CoveredSpeed: check.Handover.CoveredSpeed[i],
            Gains: tuning.Chosen.Loops[i].Gains,
            Acceleration: tuning.Chosen.Plan.Acceleration[i],
            DelayMargin: tuning.Chosen.Loops[i].DelayMargin
        );
    }

    /// <summary>Widens 0.03f to 0.03, and not to 0.029999999.</summary>
    private static double AsWritten(float value) => (double)(decimal)value;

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

    private void ShowFigures(JointFigures[] joints, TheoremBound theorem)
    {
        var table = new TextTable(
            "Joint",
            "Margin",
            "Needed",
            "Error of d̂",
            "Spare torque",
            "Braking",
            "Speed",
            "λ₁",
            "λ₂"
        );
        foreach (JointFigures joint in joints)
        {
            double[] values =
            [
                joint.Margin,
                joint.NeededMargin,
                joint.EstimateError,
                joint.SpareTorque,
                joint.Braking,
                joint.Speed,
                joint.Gains.Lambda1,
                joint.Gains.Lambda2,
            ];
            table.Add([joint.Name, .. values.Select(value => value.Show())]);
        }

        Terminal.Table(table);
        Terminal.Line("In rad, rad, N·m, N·m, rad/s², rad/s, 1/s and 1/s; for a sliding joint, with m and N.");
        Terminal.Line(
            $"The paper's theorem, sampled: c_h = {theorem.Ch.Show()} and ē = {theorem.ErrorBound.Show()} "
                + $"ask for margins of {theorem.Margin.Show()}."
        );
        Terminal.Line(
            "'Needed' is that bound joint by joint, plus noise and what a rehearsal of hard moves shows. It decides."
        );
        Terminal.Line();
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

    /// <summary>Its properties are keys of the JSON result.</summary>
    private sealed record JointFigures(
        string Name,
        double Margin,
        double NeededMargin,
        double TheoremMargin,
        double EstimateError,
        double SpareTorque,
        double Braking,
        double Speed,
        double CoveredSpeed,
        Gains Gains,
        double Acceleration,
        double DelayMargin
    );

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
