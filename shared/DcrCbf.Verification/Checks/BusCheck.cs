using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Host;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Node.Settings;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// Whether identifiers clash, and whether the traffic fits the bus, the CAN controller and the period.
/// </summary>
public sealed class BusCheck(Scenario scenario)
{
    internal const double MostLoad = 0.7;

    private readonly ScenarioFile file = scenario.File;

    /// <summary>The share of time that the bus is busy, with every stuff bit that the frames could have.</summary>
    public double Load => (HostBits + ProtocolBits) / file.Period / file.Can.Bitrate;

    /// <summary>In a cycle: a setpoint, and its share of the telemetry, which walls double.</summary>
    private double HostBits => (1 + (file.Site.HasWalls ? 2.0 : 1.0) / HostProtocol.TelemetryCycles) * Bits(8);

    /// <summary>In a cycle: each actuator's command and reply.</summary>
    private static double MitBits => PerJoint.Count * 2 * Bits(8);

    private double ProtocolBits =>
        file.Drives switch
        {
            { Sensors: { } sensors } => ValveBits + sensors.Frames.Sum(SensorBits),
            { UsesMitMode: true } => MitBits,
            _ => DriveBits + UpkeepBits,
        };

    /// <summary>In an average cycle: the SYNC, and each valve's command and report.</summary>
    private double ValveBits =>
        (file.Drives.Answers == Answers.Sync ? Bits(0) : 0)
        + PerJoint.Count * Bits(8, extended: true) * (1 + 1000 * file.Period / Iso11783.ReportMilliseconds);

    /// <summary>Of a torque, or of a speed.</summary>
    private int CommandBytes =>
        file.Commands.IsTorque ? 4
        : file.Drives.UsesCounts ? 6
        : 8;

    private bool IsPolled => file.Drives.Answers == Answers.Polled;

    /// <summary>In a cycle: each drive's request, reading and command.</summary>
    private double DriveBits => PerJoint.Count * ((IsPolled ? Bits(0) : 0) + Readings * Bits(8) + Bits(CommandBytes));

    /// <summary>From one drive in a cycle.</summary>
    private double Readings =>
        file.Drives.Answers == Answers.Cyclic ? 1000 * file.Period / file.Drives.ODrive.EstimateMilliseconds : 1;

    /// <summary>In an average cycle.</summary>
    private double UpkeepBits => file.Drives.Protocol == DriveProtocol.ODrive ? ODriveHeartbeatBits : CanOpenUpkeepBits;

    private double ODriveHeartbeatBits =>
        PerJoint.Count * Bits(8) * file.Period / Clock.Seconds(VirtualODrive.HeartbeatPeriod);

    private double CanOpenUpkeepBits
    {
        get
        {
            int sync = Bits(0);
            double heartbeats = 0.9 * Bits(1);
            double statusPolls = 0.5 * (IsPolled ? Bits(0) + Bits(2) : 2 * Bits(8));
            return sync + heartbeats + statusPolls;
        }
    }

    public IEnumerable<Finding> Findings()
    {
        string load = $"At most {Load:P0} of {file.Can.Bitrate / 1000} kbit/s.";
        Finding[] findings =
        [
            .. Finding.Of("CAN ids", Basis.Proven, "No two senders share one.", new IdentifierCheck(file).Clashes()),
            .. Finding.Of("bus load", Basis.Proven, load, [Overload()]),
            .. CanOpenDriveCheck.Findings(file, PerJoint.Indices),
        ];
        findings = [.. findings, .. ReceiveBuffers(CanRun(findings))];
        return CanRun(findings) ? [.. findings, new CycleTimeCheck(scenario).Judge()] : findings;
    }

    private static int Bits(int length, bool extended = false) => new BusFrame(0, length, 0, Extended: extended).Bits;

    /// <summary>In an average cycle.</summary>
    private double SensorBits(SensorOptions[] signals) =>
        Bits(VirtualSensor.LengthOf(signals), signals[0].IsExtended)
        * (signals[0].AnswersSync ? 1 : file.Period / signals[0].Interval);

    private string? Overload()
    {
        if (Load <= MostLoad)
        {
            return null;
        }

        double period = LeastPeriod(file.Can.Bitrate);
        string sensors = file.Drives.ReadingAge > 0 ? " Lengthen sensor.interval in proportion." : "";
        double bitrate = file.Can.Bitrate * Load / MostLoad;
        string alternative =
            file.Can.Bitrate < 1_000_000 ? $", or raise can.bitrate to {Finding.AtLeast(bitrate)} or more" : "";
        return $"The traffic takes {Load:P0} of the bus. Set controller.period = {period.Show()} or more{alternative}."
            + sensors;
    }

    /// <summary>A tenth more than the traffic needs at this bit rate, in whole milliseconds.</summary>
    internal double LeastPeriod(int bitrate) =>
        Math.Ceiling(1100 * file.Period * Load * file.Can.Bitrate / bitrate / MostLoad) / 1000;

    /// <summary>Whether a trial on the timed bus would tell anything new.</summary>
    private bool CanRun(Finding[] findings) =>
        (file.DelaysTorque || file.Drives.UsesValves) && findings.All(finding => finding.Outcome != Outcome.Fail);

    /// <summary>Sensors' clocks drift, so at times all their frames and the host's fall into one control step.</summary>
    private string? UnaskedReadings()
    {
        int frames = file.Drives.Sensors?.Frames.Count(signals => !signals[0].AnswersSync) ?? 0;
        return frames > 1 && file.Can.Controller == CanController.Mcp2515
            ? $"{frames} sensors send by their own clocks, and an MCP2515 has room for one of them beside the host. "
                + "Have them answer the SYNC, with a sensor.node_id and no sensor.interval, "
                + "or set board.build = \"native\"."
            : null;
    }

    private IEnumerable<Finding> ReceiveBuffers(bool canRun)
    {
        if (UnaskedReadings() is { } problem)
        {
            return [new Finding("receive buffers", Outcome.Fail, Basis.Proven, problem)];
        }

        if (file.Drives.Answers != Answers.Sync || file.Can.Controller != CanController.Mcp2515)
        {
            return Finding.Of("receive buffers", Basis.Proven, "The drives' answers fit the CAN controller.", []);
        }

        return canRun ? [new SyncAnswerCheck(scenario, LeastPeriod).Judge()] : [];
    }
}
