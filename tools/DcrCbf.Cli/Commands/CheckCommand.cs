using DcrCbf.Cli.Output;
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
        FilterTuning tuning = scenario.Tuning;
        var joints = PerJoint.Of(i => new
        {
            scenario.Arm.Joints[i].Name,
            Margin = (double)(decimal)tuning.Settings.Joints[i].Margin,
            NeededMargin = tuning.NeededMargin[i],
            TheoremMargin = check.Theorem.Margin[i],
            EstimateError = check.Theorem.EstimateError[i],
            SpareTorque = tuning.Plan.Spare[i],
            Braking = tuning.Braking[i],
            Speed = (double)(decimal)tuning.Settings.Joints[i].SpeedLimit,
            CoveredSpeed = check.Handover.CoveredSpeed[i],
            tuning.Loops[i].Gains,
        });
        int warnings = check.Findings.Count(finding => finding.Outcome == Outcome.Warn);
        bool passed = check.Passed && !(options.Strict && warnings > 0);

        Terminal.Table(
            new TextTable(
                "Joint",
                "Margin",
                "Needed",
                "Error of d̂",
                "Spare torque",
                "Braking",
                "Speed",
                "λ₁",
                "λ₂"
            ).With(
                joints.Select(joint =>
                    (string[])
                        [
                            joint.Name,
                            .. new[]
                            {
                                joint.Margin,
                                joint.NeededMargin,
                                joint.EstimateError,
                                joint.SpareTorque,
                                joint.Braking,
                                joint.Speed,
                                joint.Gains.Lambda1,
                                joint.Gains.Lambda2,
                            }.Select(value => value.Show()),
                        ]
                )
            )
        );
        Terminal.Line(
            $"The paper's theorem, sampled: c_h = {check.Theorem.Ch.Show()} and ē = {check.Theorem.ErrorBound.Show()} ask for margins of {check.Theorem.Margin.Show()}."
        );
        Terminal.Line(
            "'Needed' is the same bound joint by joint, with latency, noise and model error added. It decides."
        );
        Terminal.Line();
        foreach (Finding finding in check.Findings)
        {
            Terminal.Line(
                $"{finding.Outcome.ToString().ToUpperInvariant()}  {finding.Name} ({Wording.Name(finding.Basis)}): {finding.Text}"
            );
        }

        Terminal.Line();
        Terminal.Line(
            $"Sampled means at {Workspace.SampleCount} poses of each of four machines at the envelope's extremes."
        );
        Terminal.Line(
            !passed
                ? "FAIL: do not flash this configuration."
                : $"PASS{(warnings > 0 ? $" with {warnings} warning{(warnings > 1 ? "s" : "")}" : "")}: configuration {Wording.Hash(scenario)} may be flashed. This is no safety certification."
        );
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

    internal sealed class Options : ScenarioVariantOptions
    {
        [CommandOption("--strict")]
        [Description("Fail on warnings too.")]
        public bool Strict { get; init; }
    }
}
