using DcrCbf.IO;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Checks;

/// <summary>Says which faults drop an arm without brakes. The lists come from the node's own table.</summary>
public sealed class BrakelessCheck(Scenario scenario)
{
    public IEnumerable<Finding> Findings() =>
        [
            Warning(
                "arm drops",
                "The arm has no brakes. All of it falls when the power fails, when the board dies or resets, "
                    + $"when the bus is cut, and after these faults: {Names(Reaction.DropArm)}. Keep people out from "
                    + "under it."
            ),
            Warning(
                "joint drops",
                $"One joint falls, with all that it carries, after these faults: {Names(Reaction.DropJoint)}. "
                    + "Soft springs hold the others, and keep no limit. They also take over after these, and let go "
                    + $"of a joint whose readings are wrong: {Names(Reaction.Prop)}."
            ),
            Warning(
                "lowering",
                $"The filter holds the arm after these faults: {Names(Reaction.Hold)}. A stop, a clear and the "
                    + $"emergency stop lower it for up to {LoweringTime.Show(2)} s, with the drives on, and then let "
                    + "go. A joint that nothing carries by then falls through its margin onto its end stop."
            ),
        ];

    private double LoweringTime => scenario.Firmware.NodeSettings.LoweringCycles * scenario.File.Period;

    private static Finding Warning(string name, string text) => new(name, Outcome.Warn, Basis.Proven, text);

    private static bool StrikesArmedNode(FaultCode fault) =>
        fault is not (FaultCode.None or FaultCode.DriveSetup or FaultCode.NoProcessData or FaultCode.WrongImage);

    private static string Names(Reaction reaction) =>
        string.Join(
            ", ",
            Enum.GetValues<FaultCode>()
                .Where(fault => StrikesArmedNode(fault) && Reactions.WithoutBrakes(fault) == reaction)
                .Select(fault => Choices.NameOf(fault).Replace('_', ' '))
        );
}
