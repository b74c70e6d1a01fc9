using DcrCbf.Cli.Output;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Reports;

/// <summary>What a hardware-in-the-loop run has to show, as test cases.</summary>
internal static class HilCases
{
    /// <param name="aborted">Why the test could not be carried through, or null.</param>
    public static TestCase[] Judge(RunSummary summary, string? aborted)
    {
        RunResult result = summary.Result;
        Arm arm = summary.Scenario.Arm;
        string? divergence = result.Diverged ? "The motion grew without bound." : null;
        string? ownFault = result.UnscheduledFault ? $"The node raised {Wording.Fault(result.Fault!, arm)}." : null;
        bool missedFault = result.Fault is null && IsFaultDue(summary.Scenario.File.Run);
        return
        [
            new("the test runs to its end", aborted ?? divergence),
            new("the node raises no fault of its own", ownFault),
            new("the node arms and moves", result.Samples > 0 ? null : "The node never started to move."),
            new("the node reports a scheduled fault", missedFault ? "The node raised no fault." : null),
            .. PerJoint.Of(i => StaysInside(arm.Joints[i], result.Clearance[i])),
            .. summary.Scenario.File.Site.Walls.Zip(result.Walls?.Clearance ?? [], StaysBehind),
        ];
    }

    /// <summary>
    /// Whether a scheduled fault lasts long enough, and comes early enough, that the node must report it.
    /// </summary>
    private static bool IsFaultDue(RunSetup run) =>
        run.Faults.Any(fault => fault.WarrantsFault && fault.Time + 1 <= run.Duration && fault.Duration >= 0.5);

    private static TestCase StaysInside(ArmJoint joint, double clearance) =>
        new($"{joint.Name} stays inside its limits", clearance >= 0 ? null : Wording.Overrun(joint, -clearance));

    private static TestCase StaysBehind(Wall wall, double clearance) =>
        new(
            $"the arm stays behind the wall {wall.QuotedName}",
            clearance >= 0 ? null : $"The arm passed the wall {wall.QuotedName} by {(-clearance).Show()} {wall.Unit}."
        );
}
