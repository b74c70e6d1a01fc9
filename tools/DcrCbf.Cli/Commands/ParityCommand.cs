using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Verification.Parity;

namespace DcrCbf.Cli.Commands;

internal sealed class ParityCommand : ToolCommand<ParityCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario, options.Profile, options.Method);
        return options.NanoClr ? AgainstInterpreter(scenario) : AgainstReference(scenario);
    }

    private bool AgainstInterpreter(Scenario scenario)
    {
        var parity = new FrameParity(scenario);
        bool passed = parity.DifferingFrames == 0;
        Terminal.Line(
            $"{Wording.Cycles(parity.Tape)} on .NET and on the real nanoCLR on this computer: {parity.DifferingFrames} of {parity.Tape.Sent.Count:N0} frames differ."
        );
        Terminal.Line(passed ? "PASS" : $"FAIL: first in {parity.FirstDifference}.");
        Terminal.Result(
            new
            {
                Passed = passed,
                Cycles = parity.Tape.Cycles.Count,
                Frames = parity.Tape.Sent.Count,
                parity.DifferingFrames,
                parity.FirstDifference,
            }
        );
        return passed;
    }

    private bool AgainstReference(Scenario scenario)
    {
        var parity = new ParityCheck(scenario);
        Terminal.Table(
            new TextTable("Stage", "Largest error", "Tolerance", "Unit", "First step beyond it").With(
                parity
                    .Stages.Append(parity.ClosedLoop)
                    .Select(stage =>
                        new[]
                        {
                            stage.Name,
                            stage.MaxError.Show(2),
                            stage.Tolerance.Show(),
                            stage.Unit,
                            stage.FirstFailure?.ToString(CultureInfo.InvariantCulture) ?? "none",
                        }
                    )
            )
        );
        Terminal.Line(
            $"Mean RMSE over {parity.Steps} steps: firmware {parity.Firmware.Rmse.Average().Show(5)}, reference {parity.ReferenceRmse.Show(5)}"
                + (
                    parity.LiteralRmse is { } literal
                        ? $", reference with the paper's literal observer {literal.Show(5)}."
                        : "."
                )
        );
        Terminal.Line(
            parity.Passed ? "PASS: the firmware on desktop .NET agrees with the reference."
            : parity.Firmware.Fault is { } fault
                ? $"FAIL: the run ended early with {Wording.Fault(fault, scenario.Arm)}."
            : "FAIL"
        );
        Terminal.Result(
            new
            {
                parity.Passed,
                parity.Steps,
                MaxPositionError = parity.ClosedLoop.MaxError,
                Stages = parity.Stages.Append(parity.ClosedLoop),
                FirmwareRmse = parity.Firmware.Rmse.Average(),
                parity.ReferenceRmse,
                parity.LiteralRmse,
            }
        );
        return parity.Passed;
    }

    internal sealed class Options : VariantOptions
    {
        [CommandArgument(0, "[SCENARIO]")]
        [Description("The scenario; without it, the paper's.")]
        public string? Scenario { get; init; }

        [CommandOption("--method <METHOD>")]
        [Description("dcr, robust or standard, in place of the scenario's.")]
        public string? Method { get; init; }

        [CommandOption("--nanoclr")]
        [Description("Replay the run through the whole cycle on the real interpreter, and compare every frame.")]
        public bool NanoClr { get; init; }
    }
}
