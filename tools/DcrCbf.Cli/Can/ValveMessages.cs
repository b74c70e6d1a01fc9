using System.Text;
using DcrCbf.Cli.Output;
using DcrCbf.Dynamics;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Can;

/// <summary>The frames of valves and sensors, for the three sections of a DBC file.</summary>
internal sealed class ValveMessages(
    ScenarioFile scenario,
    StringBuilder messages,
    StringBuilder comments,
    StringBuilder valueNames
)
{
    public const string Stations = " Valves Sensors";

    private const string States =
        "0 \"Blocked\" 1 \"Extend\" 2 \"Retract\" 3 \"Floating\" 14 \"Error\" 15 \"NotAvailable\"";

    /// <summary>Of the message whose signals are being written. A DBC file marks an extended one as the firmware does.</summary>
    private uint id;

    public void Write(JointSensors sensors)
    {
        foreach (int joint in PerJoint.Indices)
        {
            WriteCommand(joint);
            WriteReport(joint);
        }

        foreach ((int index, SensorOptions[] signals) in sensors.Frames.Index())
        {
            Message(signals[0].MarkedId, $"Sensor{index + 1}", VirtualSensor.LengthOf(signals), "Sensors");
            Array.ForEach(signals, WriteSignal);
        }
    }

    private void WriteCommand(int joint)
    {
        int group = Iso11783.ValveCommand + scenario.Drives.NodeId[joint];
        int marked = Iso11783.Id(Iso11783.ControlPriority, group, scenario.Can.NodeId);
        Message(marked, $"Valve{joint + 1}Command", BusFrame.MostBytes, "Controller");
        DbcFile.Write(messages, $" SG_ Flow : 0|8@1+ (0.4,0) [0|100] \"%\" Valves");
        WriteModes("Valves");
    }

    private void WriteReport(int joint)
    {
        int number = scenario.Drives.NodeId[joint];
        int marked = Iso11783.Id(
            Iso11783.ControlPriority,
            Iso11783.EstimatedFlow + number,
            VirtualValve.FirstAddress + number
        );
        Message(marked, $"Valve{joint + 1}EstimatedFlow", BusFrame.MostBytes, "Valves");
        DbcFile.Write(messages, $" SG_ ExtendFlow : 0|8@1+ (1,-125) [-125|125] \"%\" Controller");
        DbcFile.Write(messages, $" SG_ RetractFlow : 8|8@1+ (1,-125) [-125|125] \"%\" Controller");
        WriteModes("Controller");
        DbcFile.Write(
            comments,
            $"CM_ BO_ {id} \"The identifier's last byte is the valve's address. The node takes any.\";"
        );
    }

    private void WriteModes(string receiver)
    {
        DbcFile.Write(messages, $" SG_ State : 16|4@1+ (1,0) [0|15] \"\" {receiver}");
        DbcFile.Write(messages, $" SG_ FailSafeMode : 22|2@1+ (1,0) [0|3] \"\" {receiver}");
        DbcFile.Write(valueNames, $"VAL_ {id} State {States} ;");
        DbcFile.Write(valueNames, $"VAL_ {id} FailSafeMode 0 \"Block\" 1 \"Float\" ;");
    }

    private void WriteSignal(SensorOptions sensor)
    {
        string name = sensor.Kind switch
        {
            SensorKind.Inclinometer => "LinkAngle",
            SensorKind.BaseInclinometer => "BaseAngle",
            _ => "Position",
        };

        // A count of 32 bits that wraps below zero reads right as a signed one.
        bool signed = sensor.Signed || (sensor.WrapsAt == 1L << 32 && !sensor.HasErrorCodes);
        string layout = $"{sensor.StartBit}|{sensor.Bits}@{(sensor.IsBigEndian ? 0 : 1)}{(signed ? '-' : '+')}";
        string unit = scenario.Arm.Joints[sensor.Joint].PositionUnit();
        DbcFile.Write(
            messages,
            $" SG_ J{sensor.Joint + 1}_{name} : {layout} ({sensor.Scale:G12},{sensor.Offset:G12}) [0|0] \"{unit}\" Controller"
        );
    }

    private void Message(int markedId, string name, int length, string sender)
    {
        id = unchecked((uint)markedId);
        DbcFile.Write(messages, $"\nBO_ {id} {name}: {length} {sender}");
    }
}
