using System.Text;
using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Can;

/// <summary>
/// The host protocol as a DBC file, with any walls, valves and sensors. Signals are named J1 to J4 whatever the joints
/// are called, so host code fits any robot.
/// </summary>
internal sealed class DbcFile
{
    private const string Host = "Host";
    private const string Controller = "Controller";

    private readonly StringBuilder messages = new();
    private readonly StringBuilder comments = new();
    private readonly StringBuilder valueNames = new();
    private readonly NodeSettings node;
    private readonly AxisSettings[] axes;
    private readonly IReadOnlyList<ArmJoint> joints;
    private readonly int baseId;
    private readonly string otherStations = "";

    // Of the message whose signals are being written.
    private int id;
    private string receiver = "";

    public DbcFile(Scenario scenario)
    {
        node = scenario.Firmware.NodeSettings;
        axes = node.Axes;
        joints = scenario.Arm.Joints;
        baseId = scenario.File.Can.HostId;

        string legend = string.Join(", ", PerJoint.Of(i => $"J{i + 1} is {UserText.Plain(joints[i].Name)}"));
        Write(comments, $"CM_ \"Configuration {Wording.Hash(scenario)}. {legend}.\";");
        WriteCommands();
        WriteStatus();
        WriteTelemetry();
        if (scenario.File.Drives.Protocol == DriveProtocol.CanOpen)
        {
            WriteRefusal();
        }

        if (scenario.File.Site.HasWalls)
        {
            Command("Wall", HostProtocol.Wall, () => WriteWallCommand(scenario.File.Site.Walls));
            WriteWallStatus(scenario.File.Site.Walls);
        }

        if (scenario.File.Drives.Sensors is { } sensors)
        {
            otherStations = ValveMessages.Stations;
            new ValveMessages(scenario.File, messages, comments, valueNames).Write(sensors);
        }
    }

    public override string ToString() =>
        $"VERSION \"\"\n\nNS_ :\n\nBS_:\n\nBU_: {Host} {Controller}{otherStations}\n{messages}\n{comments}{valueNames}";

    public static void Write(StringBuilder section, FormattableString line) =>
        section.Append(FormattableString.Invariant(line)).Append('\n');

    /// <summary>The decimal number that a float stands for.</summary>
    private static double Exactly(float step) => (double)(decimal)step;

    private static string WallUnit(IEnumerable<Wall> walls) =>
        string.Join(" or ", walls.Select(wall => wall.Unit).Distinct());

    private void WriteCommands()
    {
        Command("Command", HostProtocol.Command, () => Choice<HostCommand>("Request", HostFields.Request));
        Command("Jog", HostProtocol.Jog, () =>
            EachJoint("Velocity", HostFields.Commanded, axis => axis.JogStep, SpeedUnit)
        );
        Command("Torque", HostProtocol.Torque, () =>
            EachJoint("Torque", HostFields.Commanded, axis => axis.TorqueStep, TorqueUnit)
        );
        foreach (int i in PerJoint.Indices)
        {
            Command($"Setpoint{i + 1}", HostProtocol.Setpoint + i, () => WriteSetpoint(i));
        }
    }

    private void WriteSetpoint(int i)
    {
        Signed("Position", HostFields.Position, axes[i].PositionStep, PositionUnit(i));
        Signed("Velocity", HostFields.Velocity, axes[i].VelocityStep, SpeedUnit(i));
        Signed("Acceleration", HostFields.Acceleration, axes[i].AccelerationStep, $"{PositionUnit(i)}/s^2");
    }

    private void WriteStatus()
    {
        Message("Status", HostProtocol.Status, Controller, Host);
        Choice<NodeState>("State", HostFields.State);
        Unsigned("FaultJoint", HostFields.FaultJoint);
        Choice<FaultCode>("Fault", HostFields.Fault);
        Choice<FaultCode>("LatestFault", HostFields.LatestFault);
        Unsigned("Overruns", HostFields.Overruns);
        string[] barriers =
        [
            .. PerJoint.Of(i => $"J{i + 1}_LowerBarrier"),
            .. PerJoint.Of(i => $"J{i + 1}_UpperBarrier"),
        ];
        foreach ((int bit, string name) in barriers.Index())
        {
            Unsigned(name, new BitField(HostFields.Barriers.Start + bit, 1));
        }

        Unsigned("BrakesReleased", HostFields.BrakesReleased);
        Unsigned("DrivesEnabled", HostFields.DrivesEnabled);
        Choice<FilterStatus>("Filter", HostFields.Filter);
        Unsigned("LostFrames", HostFields.LostFrames);
        Unsigned("Rejected", HostFields.Rejected);
    }

    private void WriteTelemetry()
    {
        Message("Disturbance", HostProtocol.Disturbance, Controller, Host);
        EachJoint(
            "Disturbance",
            HostFields.Reported,
            axis => HostProtocol.ReportedEstimateStep(node, axis),
            node.Command == DriveCommand.Torque ? TorqueUnit : SpeedUnit
        );

        Message("Position", HostProtocol.Position, Controller, Host);
        EachJoint(
            "Position",
            HostFields.Reported,
            axis => HostProtocol.ReportedPositionSteps * axis.PositionStep,
            PositionUnit
        );

        Message("Timing", HostProtocol.Timing, Controller, Host);
        Unsigned("MeanCycle", HostFields.MeanCycle, "us");
        Unsigned("WorstCycle", HostFields.WorstCycle, "us");
        Unsigned("ConfigurationHash", HostFields.ConfigurationHash);
    }

    private void WriteRefusal()
    {
        Message("Refusal", HostProtocol.Refusal, Controller, Host);
        Unsigned("Index", HostFields.RefusedIndex);
        Unsigned("SubIndex", HostFields.RefusedSubIndex);
        Unsigned("Joint", HostFields.RefusingJoint);
        Unsigned("ValueDiffers", HostFields.ValueDiffers);
        Unsigned("Answer", HostFields.DriveAnswer);
        Write(comments, $"CM_ SG_ {id} Answer \"The SDO abort code, or with ValueDiffers the value that was read.\";");
    }

    private void WriteWallCommand(IReadOnlyList<Wall> walls)
    {
        WriteWallAndValue(walls);
        Choice<WallAction>("WallAction", HostFields.WallAction);
    }

    /// <summary>No signal is named as one of another message from the node, so that a host can keep all in one table.</summary>
    private void WriteWallStatus(IReadOnlyList<Wall> walls)
    {
        Message("WallStatus", HostProtocol.WallStatus, Controller, Host);
        WriteWallAndValue(walls);
        Choice<WallState>("WallState", HostFields.WallState);
        Unsigned("SetByHost", HostFields.WallSetByHost);
        Unsigned("Awaited", HostFields.WallAwaited);
        Signed("Distance", HostFields.WallDistance, Exactly(HostProtocol.WallDistanceStep), WallUnit(walls));
        NameValues("Distance", [(HostProtocol.UnknownDistance, "Unknown")]);
        Choice<WallAnswer>("WallAnswer", HostFields.WallAnswer);
        Unsigned("AnsweredCounter", HostFields.AnsweredCounter);
        Unsigned("ActiveWall", HostFields.ActiveWall);
        NameValues("ActiveWall", [(0, "None"), .. walls.Select((wall, i) => (i + 1, wall.Name))]);
        Write(comments, $"CM_ SG_ {id} Awaited \"The node will not arm until the host has set this wall.\";");
        Write(comments, $"CM_ SG_ {id} AnsweredCounter \"The Counter of the Wall frame that WallAnswer is for.\";");
    }

    private void WriteWallAndValue(IReadOnlyList<Wall> walls)
    {
        Signed("WallValue", HostFields.WallValue, Exactly(HostProtocol.WallStep), WallUnit(walls));
        Unsigned("Wall", HostFields.Wall);
        NameValues("Wall", walls.Select((wall, i) => (i, wall.Name)));
    }

    private string PositionUnit(int i) => joints[i].PositionUnit();

    private string SpeedUnit(int i) => $"{PositionUnit(i)}/s";

    /// <summary>A DBC file holds only ASCII.</summary>
    private string TorqueUnit(int i) => joints[i].Kind == JointKind.Prismatic ? "N" : "Nm";

    private void Message(string name, int offset, string from, string to)
    {
        id = baseId + offset;
        receiver = to;
        Write(messages, $"\nBO_ {id} {name}: {BusFrame.MostBytes} {from}");
    }

    private void Command(string name, int offset, Action writePayload)
    {
        Message(name, offset, Host, Controller);
        writePayload();
        Unsigned("Counter", HostFields.Counter);
        Unsigned("Checksum", HostFields.Checksum);
        Write(comments, $"CM_ SG_ {id} Counter \"Must differ from that of the last {name} frame.\";");
        Write(
            comments,
            $"CM_ SG_ {id} Checksum \"Makes the identifier and the eight bytes add up to 255, modulo 256.\";"
        );
    }

    private void EachJoint(string name, BitField first, Func<AxisSettings, double> step, Func<int, string> unit)
    {
        foreach (int i in PerJoint.Indices)
        {
            Signed($"J{i + 1}_{name}", first[i], step(axes[i]), unit(i));
        }
    }

    private void Signed(string name, BitField field, double step, string unit)
    {
        double most = step * field.MostSigned;
        Signal(name, field, $"- ({step:G10},0) [{-most:G10}|{most:G10}]", unit);
    }

    private void Unsigned(string name, BitField field, string unit = "") =>
        Signal(name, field, $"+ (1,0) [0|{field.MostUnsigned}]", unit);

    /// <param name="scaling">The sign, the step and offset, and the range.</param>
    private void Signal(string name, BitField field, FormattableString scaling, string unit) =>
        Write(messages, $" SG_ {name} : {field.Start}|{field.Bits}@1{scaling} \"{unit}\" {receiver}");

    private void Choice<T>(string name, BitField field)
        where T : struct, Enum
    {
        Unsigned(name, field);
        NameValues(
            name,
            Enum.GetValues<T>().Select(value => (Convert.ToInt32(value, CultureInfo.InvariantCulture), $"{value}"))
        );
    }

    private void NameValues(string signal, IEnumerable<(int Value, string Name)> names)
    {
        IEnumerable<string> pairs = names.Select(pair =>
            FormattableString.Invariant($"{pair.Value} \"{UserText.Plain(pair.Name)}\" ")
        );
        Write(valueNames, $"VAL_ {id} {signal} {string.Concat(pairs)};");
    }
}
