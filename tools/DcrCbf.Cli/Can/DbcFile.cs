using System.Text;
using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node;
using DcrCbf.Robots;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Can;

/// <summary>The host protocol as a DBC file. Signals are named J1 to J4 whatever the joints are called, so host code fits any robot.</summary>
internal sealed class DbcFile
{
    private readonly StringBuilder messages = new(),
        comments = new(),
        values = new();
    private readonly int baseId;
    private int id;
    private string receiver = "";

    public DbcFile(Scenario scenario)
    {
        (AxisSettings[] axes, IReadOnlyList<ArmJoint> joints) = (
            scenario.Firmware.NodeSettings.Axes,
            scenario.Arm.Joints
        );
        baseId = scenario.File.Can.HostId;
        string Position(int i) => joints[i].PositionUnit();
        string Torque(int i) => joints[i].Kind == JointKind.Prismatic ? "N" : "Nm";
        void Four(string name, int bits, Func<int, double> step, Func<int, string> unit) =>
            Array.ForEach(PerJoint.Indices, i => Signal($"J{i + 1}_{name}", bits * i, bits, step(i), unit(i)));
        comments.Append(
            CultureInfo.InvariantCulture,
            $"CM_ \"Configuration {Wording.Hash(scenario)}. {string.Join(", ", PerJoint.Of(i => $"J{i + 1} is {UserText.Plain(joints[i].Name)}"))}.\";\n"
        );

        Command("Command", HostProtocol.Command, () => Choice<HostCommand>("Request", 0, 8));
        Command("Jog", HostProtocol.Jog, () => Four("Velocity", 13, i => axes[i].JogStep, i => $"{Position(i)}/s"));
        Command("Torque", HostProtocol.Torque, () => Four("Torque", 13, i => axes[i].TorqueStep, Torque));
        Array.ForEach(PerJoint.Indices, i => Command($"Setpoint{i + 1}", HostProtocol.Setpoint + i, () =>
            {
                Signal("Position", 0, 24, axes[i].PositionStep, Position(i));
                Signal("Velocity", 24, 16, axes[i].VelocityStep, $"{Position(i)}/s");
                Signal("Acceleration", 40, 12, axes[i].AccelerationStep, $"{Position(i)}/s^2");
            }));

        Message("Status", HostProtocol.Status);
        Choice<NodeState>("State", 0, 4);
        Signal("FaultJoint", 4, 4);
        Choice<FaultCode>("Fault", 8, 8);
        Choice<FaultCode>("LatestFault", 16, 8);
        Signal("Overruns", 24, 8);
        Array.ForEach([.. Enumerable.Range(0, 8)], bit =>
            Signal($"J{bit % 4 + 1}_{(bit < 4 ? "Lower" : "Upper")}Barrier", 32 + bit, 1)
        );
        Signal("BrakesReleased", 40, 1);
        Signal("DrivesEnabled", 41, 1);
        Choice<FilterStatus>("Filter", 42, 2);
        Signal("LostFrames", 48, 8);
        Signal("Rejected", 56, 8);
        Message("Disturbance", HostProtocol.Disturbance);
        Four("Disturbance", 16, i => HostProtocol.ReportedTorqueSteps * axes[i].TorqueStep, Torque);
        Message("Position", HostProtocol.Position);
        Four("Position", 16, i => HostProtocol.ReportedPositionSteps * axes[i].PositionStep, Position);
        Message("Timing", HostProtocol.Timing);
        Signal("MeanCycle", 0, 16, unit: "us");
        Signal("WorstCycle", 16, 16, unit: "us");
        Signal("ConfigurationHash", 32, 32);
    }

    public override string ToString() =>
        $"VERSION \"\"\n\nNS_ :\n\nBS_:\n\nBU_: Host Controller\n{messages}\n{comments}{values}";

    private void Message(string name, int offset)
    {
        (id, receiver) = (baseId + offset, offset < HostProtocol.Status ? "Controller" : "Host");
        messages.Append(
            CultureInfo.InvariantCulture,
            $"\nBO_ {id} {name}: 8 {(receiver == "Host" ? "Controller" : "Host")}\n"
        );
    }

    private void Command(string name, int offset, Action payload)
    {
        Message(name, offset);
        payload();
        Signal("Counter", 52, 4);
        Signal("Checksum", 56, 8);
        comments.Append(
            CultureInfo.InvariantCulture,
            $"CM_ SG_ {id} Counter \"Must differ from that of the last {name} frame.\";\n"
        );
        comments.Append(
            CultureInfo.InvariantCulture,
            $"CM_ SG_ {id} Checksum \"Makes the identifier and the eight bytes add up to 255, modulo 256.\";\n"
        );
    }

    /// <param name="step">A signal with a step is signed; one without counts from zero.</param>
    private void Signal(string name, int start, int bits, double? step = null, string unit = "")
    {
        double most = step * ((1L << bits - 1) - 1) ?? (1L << bits) - 1;
        messages.Append(
            CultureInfo.InvariantCulture,
            $" SG_ {name} : {start}|{bits}@1{(step is null ? '+' : '-')} ({step ?? 1:G10},0) [{(step is null ? 0 : -most):G10}|{most:G10}] \"{unit}\" {receiver}\n"
        );
    }

    private void Choice<T>(string name, int start, int bits)
        where T : struct, Enum
    {
        Signal(name, start, bits);
        values.Append(
            CultureInfo.InvariantCulture,
            $"VAL_ {id} {name} {string.Concat(Enum.GetValues<T>().Select(value => $"{value:D} \"{value}\" "))};\n"
        );
    }
}
