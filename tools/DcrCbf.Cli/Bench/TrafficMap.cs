using DcrCbf.Control;
using DcrCbf.Node.Host;
using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Node.Protocols.ODrive;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Bench;

internal enum Role
{
    Foreign,

    /// <summary>What begins a cycle: CANopen's SYNC, or the requests for an ODrive's reading.</summary>
    Sync,
    Poll,

    Reading,

    /// <summary>A command: the torque, or the speed or flow that takes its place.</summary>
    Torque,

    /// <summary>The order to stop, which the node gives at once and then repeats in each cycle.</summary>
    Stop,

    /// <summary>Any other frame for the node, and any other from it.</summary>
    ToNode,
    FromNode,
}

/// <summary>Tells what a frame on a scenario's bus is.</summary>
internal sealed class TrafficMap(ScenarioFile scenario)
{
    public const int NoJoint = -1;

    private readonly DriveOptions drives = scenario.Drives;
    private readonly MitTraffic mit = new(scenario.Drives);
    private readonly ValveTraffic valves = new(scenario);

    /// <summary>Whether the node sends no requests, so that its torques and stops mark the cycles.</summary>
    public bool CommandsMarkCycles => drives.BeginsWithTorques || (drives.UsesValves && drives.Answers != Answers.Sync);

    private int LastMessage => scenario.Site.HasWalls ? HostProtocol.WallStatus : HostProtocol.Refusal;

    private bool UsesODrives => drives.Protocol == DriveProtocol.ODrive;

    /// <summary>The joint is −1 where the frame belongs to none.</summary>
    public (Role Role, int Joint) RoleOf(in BusFrame frame)
    {
        int message = frame.Id - scenario.Can.HostId;
        if (!frame.Extended && message >= 0 && message <= LastMessage)
        {
            return (message < HostProtocol.Status ? Role.ToNode : Role.FromNode, NoJoint);
        }

        if (drives.UsesValves)
        {
            return valves.RoleOf(frame);
        }

        if (frame.Extended)
        {
            return (Role.Foreign, NoJoint);
        }

        if (drives.UsesMitMode)
        {
            return mit.RoleOf(frame);
        }

        int node = UsesODrives ? frame.Id >> CanSimple.NodeShift : frame.Id & ~CiA.FunctionBits;
        int joint = Array.IndexOf(drives.NodeId, node);
        if (joint == NoJoint)
        {
            return (UsesODrives ? Role.Foreign : OfCanOpenMaster(frame.Id), NoJoint);
        }

        return (UsesODrives ? OfODrive(frame) : OfCanOpen(frame), joint);
    }

    /// <summary>
    /// Puts a frame's command at its joint into the array, if it carries one. A frame of zeros only feeds a watchdog.
    /// </summary>
    public void NoteCommand(in BusFrame frame, double[] commands)
    {
        if (RoleOf(frame) is (Role.Torque, var joint) && frame.Low != 0)
        {
            commands[joint] = TorqueOf(frame, joint);
        }
    }

    /// <summary>Whether the cycle waits for this reading. One that comes unasked is for the next.</summary>
    public bool IsAnswer(in BusFrame reading) =>
        valves.SensorOf(reading)?.AnswersSync ?? drives.Answers != Answers.Cyclic;

    /// <summary>At the joint: a torque, a speed, or a spool's travel from −1 to 1.</summary>
    public double TorqueOf(in BusFrame frame, int joint) =>
        scenario.Commands.Kind switch
        {
            DriveCommand.Valve => drives.GearRatio[joint] * ValveTraffic.SpoolOf(frame),
            DriveCommand.Speed => MotorSpeed(frame, joint) / drives.GearRatio[joint],
            _ => drives.GearRatio[joint] * MotorTorque(frame, joint),
        };

    private Role OfODrive(in BusFrame frame) =>
        (frame.Id & CanSimple.CommandBits) switch
        {
            CanSimple.EncoderEstimates => frame.Remote ? Role.Poll : Role.Reading,
            CanSimple.SetInputTorque when scenario.Commands.IsTorque => Role.Torque,
            CanSimple.SetInputVel when !scenario.Commands.IsTorque => Role.Torque,
            CanSimple.Heartbeat => Role.ToNode,
            CanSimple.GetError => frame.Remote ? Role.FromNode : Role.ToNode,
            CanSimple.SetAxisState when frame.Low == CanSimple.StateIdle => Role.Stop,
            CanSimple.SetAxisState or CanSimple.SetControllerMode or CanSimple.ClearErrors => Role.FromNode,
            _ => Role.Foreign,
        };

    private static Role OfCanOpen(in BusFrame frame) =>
        (frame.Id & CiA.FunctionBits) switch
        {
            _ when frame.Remote => Role.FromNode,
            CiA.TransmitPdo1 => Role.Reading,
            CiA.ReceivePdo1 => Role.Torque,
            CiA.Emergency or CiA.TransmitPdo2 or CiA.SdoResponse or CiA.Heartbeat => Role.ToNode,
            CiA.SdoRequest => Role.FromNode,
            _ => Role.Foreign,
        };

    private Role OfCanOpenMaster(int id) =>
        id switch
        {
            CiA.Sync => Role.Sync,
            CiA.Nmt => Role.FromNode,
            _ when id == CiA.Heartbeat + scenario.Can.NodeId => Role.FromNode,
            _ => Role.Foreign,
        };

    /// <summary>In rad/s.</summary>
    private double MotorSpeed(in BusFrame frame, int joint) =>
        drives.Protocol switch
        {
            DriveProtocol.Mit => mit.SpeedOf(frame, joint),
            DriveProtocol.ODrive => Math.Tau * BitConverter.Int32BitsToSingle(frame.Low),
            _ => Math.Tau * frame.Field(16, 32) * scenario.CanOpen.VelocityScale[joint] / drives.CountsPerTurn[joint],
        };

    private double MotorTorque(in BusFrame frame, int joint)
    {
        if (drives.UsesMitMode)
        {
            return mit.TorqueOf(frame, joint);
        }

        if (UsesODrives)
        {
            return BitConverter.Int32BitsToSingle(frame.Low);
        }

        int thousandths = frame.Low >> 16;
        return thousandths * 1e-6 * drives.RatedMillinewtonMetres(joint);
    }
}
