using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Cli.Commands;

internal sealed class CheckCommand : ToolCommand<CheckCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options);
        var check = new SafetyCheck(scenario);
        JointFigures[] joints = PerJoint.Of(i => Figures(scenario, check, i));
        int warnings = check.Findings.Count(finding => finding.Outcome == Outcome.Warn);
        bool passed = check.Passed && !(options.Strict && warnings > 0);

        ShowFigures(joints, check.Theorem);
        ShowFindings(check.Findings);
        Terminal.Line(passed ? Approval(scenario, warnings) : "FAIL: do not flash this configuration.");
        Terminal.Result(
            new
            {
                Passed = passed,
                CH = check.Theorem.Ch,
                check.Theorem.ErrorBound,
                BusLoad = check.Bus.Load,
                ConfigurationHash = Wording.Hash(scenario),
                Joints = joints,
                check.Findings,
            }
        );
        return passed;
    }

    private static JointFigures Figures(Scenario scenario, SafetyCheck check, int i)
    {
        FilterTuning tuning = scenario.Tuning;
        JointSettings settings = tuning.Settings.Joints[i];
        return new JointFigures(
            Name: scenario.Arm.Joints[i].Name,
            Margin: AsWritten(settings.Margin),
            NeededMargin: tuning.NeededMargin[i],
            TheoremMargin: check.Theorem.Margin[i],
            EstimateError: check.Theorem.EstimateError[i],
            SpareTorque: tuning.Plan.Spare[i],
            Braking: tuning.Braking[i],
            Speed: AsWritten(settings.SpeedLimit),
            CoveredSpeed: check.Handover.CoveredSpeed[i],
            Gains: tuning.Loops[i].Gains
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
        Terminal.Line(
            $"The paper's theorem, sampled: c_h = {theorem.Ch.Show()} and ē = {theorem.ErrorBound.Show()} "
                + $"ask for margins of {theorem.Margin.Show()}."
        );
        Terminal.Line(
            "'Needed' is the same bound joint by joint, with latency, noise and model error added. It decides."
        );
        Terminal.Line();
    }

    private void ShowFindings(IEnumerable<Finding> findings)
    {
        foreach (Finding finding in findings)
        {
            string outcome = finding.Outcome.ToString().ToUpperInvariant();
            Terminal.Line($"{outcome}  {finding.Name} ({Wording.Name(finding.Basis)}): {finding.Text}");
        }

        Terminal.Line();
        Terminal.Line(
            $"Sampled means at {Workspace.SampleCount} poses of each of four machines at the envelope's extremes."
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
        Gains Gains
    );

    internal sealed class Options : ScenarioVariantOptions
    {
        [CommandOption("--strict")]
        [Description("Fail on warnings too.")]
        public bool Strict { get; init; }
    }
}
