using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Checks;

/// <summary>Whether identifiers clash, and whether the traffic fits the bus, the CAN controller and the period.</summary>
public sealed class BusCheck(Scenario scenario)
{
    private const double MostLoad = 0.7;
    private const int TrialCycles = 150;

    private readonly ScenarioFile file = scenario.File;

    /// <summary>The share of time that the bus is busy, with every stuff bit that the frames could have.</summary>
    public double Load
    {
        get
        {
            static int Bits(int length) => new BusFrame(0, length, 0).Bits;
            bool odrive = file.Drives.Protocol == DriveProtocol.ODrive,
                polled = file.Drives.Answers == Answers.Polled;
            double drives = 4 * ((polled ? Bits(0) : 0) + Bits(8) + Bits(4)),
                hostAndTelemetry = (1 + 1.0 / HostProtocol.TelemetryCycles) * Bits(8);
            double upkeep = odrive
                ? 4 * Bits(8) * file.Period / 0.1
                : Bits(0) + 0.9 * Bits(1) + (polled ? 0.5 * (Bits(0) + Bits(2)) : 0);
            return (drives + hostAndTelemetry + upkeep) / file.Period / file.Can.Bitrate;
        }
    }

    public IEnumerable<Finding> Findings()
    {
        Finding[] findings =
        [
            .. Finding.Of("CAN ids", Basis.Proven, "No two senders share one.", Clashes()),
            .. Finding.Of(
                "bus load",
                Basis.Proven,
                $"At most {Load:P0} of {file.Can.Bitrate / 1000} kbit/s.",
                [Load <= MostLoad ? null : Overload()]
            ),
            .. Finding.Of(
                "receive buffers",
                Basis.Proven,
                "The drives' answers fit the CAN controller.",
                [
                    file.Drives.Answers == Answers.Sync && file.Can.Controller == CanController.Mcp2515
                        ? "Four drives that answer the SYNC at once overflow the MCP2515's two buffers. Set drives.answers = \"polled\"."
                        : null,
                ]
            ),
        ];
        return findings.Any(finding => finding.Outcome == Outcome.Fail) || !file.DelaysTorque
            ? findings
            : [.. findings, Timing()];
    }

    private string Overload() =>
        $"The traffic takes {Load:P0} of the bus. Set controller.period = {(Math.Ceiling(1100 * file.Period * Load / MostLoad) / 1000).Show()} or more"
        + (
            file.Can.Bitrate < 1_000_000
                ? $", or raise can.bitrate to {Finding.AtLeast(file.Can.Bitrate * Load / MostLoad)} or more."
                : "."
        );

    private IEnumerable<string> Clashes()
    {
        bool odrive = file.Drives.Protocol == DriveProtocol.ODrive;
        int[] functions =
        [
            CanOpen.Emergency,
            CanOpen.TransmitPdo1,
            CanOpen.ReceivePdo1,
            CanOpen.TransmitPdo2,
            CanOpen.SdoResponse,
            CanOpen.SdoRequest,
            CanOpen.Heartbeat,
        ];
        (string Owner, int[] Ids)[] senders =
        [
            .. PerJoint.Of(i =>
                (
                    $"the drive of '{file.Arm.Joints[i].Name}'",
                    odrive
                        ? Enumerable
                            .Range(file.Drives.NodeId[i] << ODriveAxis.NodeShift, 1 << ODriveAxis.NodeShift)
                            .ToArray()
                        : [.. functions.Select(function => function + file.Drives.NodeId[i])]
                )
            ),
            ("the controller", odrive ? [] : [CanOpen.Nmt, CanOpen.Sync, CanOpen.Heartbeat + file.Can.NodeId]),
            ("the host protocol", [.. Enumerable.Range(file.Can.HostId, 16)]),
        ];
        int freeHost = Enumerable
            .Range(0, 128)
            .Select(block => (CanOptions.DefaultHostId + 16 * block) % 0x800)
            .First(id => !senders[..5].Any(sender => sender.Ids.Any(used => used >> 4 == id >> 4)));
        int freeNode = Enumerable.Range(1, 127).First(id => !file.Drives.NodeId.Contains(id) && id != file.Can.NodeId);
        return from second in Enumerable.Range(1, 5)
            from first in Enumerable.Range(0, second)
            from id in senders[first].Ids.Intersect(senders[second].Ids).Take(1)
            select $"Identifier 0x{id:X3} belongs to {senders[first].Owner} and to {senders[second].Owner}. Set "
                + (
                    second == 5 ? $"can.host_id = 0x{freeHost:X3}."
                    : second == 4 ? $"can.node_id = {freeNode}."
                    : $"the latter's drives.node_id = {freeNode}."
                );
    }

    /// <summary>A board of middling speed has to keep up. That a slow one would not is a warning.</summary>
    private Finding Timing()
    {
        ((double usual, int lost, bool keepsUp), (double slow, _, bool slowKeepsUp)) = (
            Trial(BoardTiming.Middling),
            Trial(BoardTiming.Slow)
        );
        string found =
            $"Without the QP a cycle takes up to {(1000 * usual).Show(2)} of {(1000 * file.Period).Show()} ms on a middling ESP32 and {(1000 * slow).Show(2)} on a slow one. {lost} frames are lost.";
        return keepsUp && slowKeepsUp
            ? new Finding("cycle time", Outcome.Pass, Basis.Estimated, found)
            : new Finding(
                "cycle time",
                keepsUp ? Outcome.Warn : Outcome.Fail,
                Basis.Estimated,
                found
                    + (
                        lost > 0 && file.Supervisor.AnswerTimeout is not null
                            ? " Remove supervisor.answer_timeout."
                            : $" Set controller.period = {(Math.Ceiling(1200 * Math.Max(slow, Math.Max(file.Period, 0.009))) / 1000).Show()}, with run.latency no shorter."
                    )
            );
    }

    /// <summary>Starts the run on the timed bus, with the driver and the chip's model in the loop.</summary>
    private (double Worst, int Lost, bool KeepsUp) Trial(BoardTiming board)
    {
        RunSetup run = file.Run with
        {
            Duration = TrialCycles * file.Period,
            Bus = BusModel.Timed,
            Faults = [],
            Disturbances = [],
            Plant = Uncertainty.None,
        };
        var rig = new Rig(scenario, run, keepTrace: false, timing: board);
        (int worst, int overruns) = (0, 0);
        for (; !rig.Machine.Finished; rig.Cycle())
        {
            // An overrun does no harm until the drives are enabled.
            (worst, overruns) =
                rig.Node.Supervisor.DrivesEnabled || worst > 0
                    ? (Math.Max(worst, rig.Node.Timer.Duration), overruns)
                    : (0, rig.Node.Timer.Overruns);
        }

        int lost = rig.Controller.LostFrames + rig.Node.Readings.Lost;
        return (
            (worst > 0 ? worst : rig.Node.Timer.Worst) / 1e6,
            lost,
            rig.Node.Timer.Overruns == overruns && lost == 0 && rig.Machine.Plant.Origin != Clock.Never
        );
    }
}
