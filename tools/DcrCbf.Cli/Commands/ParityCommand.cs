using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Verification.Parity;

namespace DcrCbf.Cli.Commands;

internal sealed class ParityCommand : ToolCommand<ParityCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario, options.Profile, options.Method);
        return options switch
        {
            { NanoClr: true, Native: true } => throw InputError.Of("give --nanoclr or --native, not both."),
            { NanoClr: true } => Report(FrameParity.Run(scenario), "on the real nanoCLR on this computer"),
            { Native: true } => AgainstC(NativeProject.Of(scenario)),
            _ => AgainstReference(scenario),
        };
    }

    private static string[] Row(Comparison stage) =>
        [
            stage.Name,
            stage.MaxError.Show(2),
            stage.Tolerance.Show(),
            stage.Unit,
            stage.FirstFailure?.ToString(CultureInfo.InvariantCulture) ?? "none",
        ];

    private static string Tracking(ParityCheck parity)
    {
        string both = $"firmware {parity.Firmware.Rmse.Average().Show(5)}, reference {parity.ReferenceRmse.Show(5)}";
        string third = parity.LiteralRmse is { } literal
            ? $", reference with the paper's literal observer {literal.Show(5)}"
            : "";
        return $"Mean RMSE over {parity.Steps} steps: {both}{third}.";
    }

    private static string Differing(FrameComparison frames) =>
        $"{frames.DifferingFrames} of {frames.Tape.Sent.Count:N0} frames differ";

    private static string Verdict(ParityCheck parity, FrameComparison frames, Scenario scenario)
    {
        if (frames.FirstDifference is { } difference)
        {
            return $"FAIL: first in {difference}.";
        }

        if (parity.Firmware.Fault is { } fault)
        {
            return $"FAIL: the run ended early with {Wording.Fault(fault, scenario.Arm)}.";
        }

        return parity.Passed ? "PASS: the firmware on desktop .NET agrees with the reference." : "FAIL";
    }

    private bool AgainstC(Scenario scenario)
    {
        CToolchain toolchain = CToolchain.ForThisComputer();
        return Report(NativePlayer.Compare(scenario, toolchain), $"as C from {toolchain.Version}");
    }

    /// <param name="other">Where the run was played a second time.</param>
    private bool Report(FrameComparison frames, string other)
    {
        bool passed = frames.DifferingFrames == 0;
        if (!frames.Tape.Cycles.Any(cycle => cycle.Controlling))
        {
            Terminal.Warn("the node never starts to move in this run, so its control law was not compared.");
        }

        Terminal.Line($"{Wording.Cycles(frames.Tape)} on .NET and {other}: {Differing(frames)}.");
        Terminal.Line(passed ? "PASS" : $"FAIL: first in {frames.FirstDifference}.");
        Terminal.Result(
            new
            {
                Passed = passed,
                Cycles = frames.Tape.Cycles.Count,
                Frames = frames.Tape.Sent.Count,
                frames.DifferingFrames,
                frames.FirstDifference,
            }
        );
        return passed;
    }

    private bool AgainstReference(Scenario scenario)
    {
        Task<FrameComparison> playing = Task.Run(() => FrameComparison.OfSpecialisedNode(scenario));
        var parity = new ParityCheck(scenario);
        FrameComparison frames = playing.GetAwaiter().GetResult();
        bool passed = parity.Passed && frames.DifferingFrames == 0;
        Comparison[] stages = [.. parity.Stages, parity.ClosedLoop];
        Terminal.Table(
            new TextTable("Stage", "Largest error", "Tolerance", "Unit", "First step beyond it").With(
                stages.Select(Row)
            )
        );
        Terminal.Line(Tracking(parity));
        Terminal.Line(
            $"{Wording.Cycles(frames.Tape)} of the plain firmware and of the board's specialised form: {Differing(frames)}."
        );
        Terminal.Line(Verdict(parity, frames, scenario));
        Terminal.Result(
            new
            {
                Passed = passed,
                parity.Steps,
                MaxPositionError = parity.ClosedLoop.MaxError,
                Stages = stages,
                FirmwareRmse = parity.Firmware.Rmse.Average(),
                parity.ReferenceRmse,
                parity.LiteralRmse,
                frames.DifferingFrames,
                frames.FirstDifference,
            }
        );
        return passed;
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

        [CommandOption("--native")]
        [Description("Compile the cycle as C, replay the run through that, and compare every frame.")]
        public bool Native { get; init; }
    }
}
