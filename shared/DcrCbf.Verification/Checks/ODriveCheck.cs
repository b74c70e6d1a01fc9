using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;

namespace DcrCbf.Verification.Checks;

/// <summary>What the ODrives have to be set to, and whether their stated limits allow the motion.</summary>
public sealed class ODriveCheck(ScenarioFile file)
{
    private readonly DriveOptions drives = file.Drives;

    private bool IsCyclic => drives.Answers == Answers.Cyclic;

    /// <summary>In s.</summary>
    private double OldestEstimate => drives.ODrive.EstimateMilliseconds / 1000.0;

    public IEnumerable<Finding> Findings()
    {
        if (drives.Protocol != DriveProtocol.ODrive)
        {
            return [];
        }

        int rate = IsCyclic ? drives.ODrive.EstimateMilliseconds : 0;
        string needs =
            $"The axes need a vel_limit of {PerJoint.Of(i => Finding.Up * MotorSpeed(i)).Show()} turns/s, "
            + $"current for {PerJoint.Of(i => Finding.Up * MotorEffort(i)).Show()} N·m, "
            + $"and an encoder message rate of {rate} ms.{SpeedLoop()}";
        string?[] problems = [.. PerJoint.Of(Overspeed), .. PerJoint.Of(CutTorque), Overflow(), UnstatedAge()];
        return Finding.Of("ODrive settings", Basis.Proven, needs, problems);
    }

    /// <summary>The gains that the plant and the tuning count on, in the axis's own units.</summary>
    private string SpeedLoop()
    {
        double[] gain = PerJoint.Of(i =>
            Math.Tau * ActuatorModel.ServoGain(file, i) / Math.Pow(drives.GearRatio[i], 2)
        );
        return file.Commands.IsTorque
            ? ""
            : $" Their speed loops are taken to have a vel_gain of {gain.Show()} and a vel_integrator_gain of "
                + $"{PerJoint.Of(i => ActuatorModel.ServoCorner * gain[i]).Show()}, and their current limits to keep the effort.";
    }

    /// <summary>At the joint's speed limit, in turns a second.</summary>
    private double MotorSpeed(int joint) => file.Limits.Velocity[joint] * Math.Abs(drives.GearRatio[joint]) / Math.Tau;

    private double MotorEffort(int joint) => file.Limits.Effort[joint] / Math.Abs(drives.GearRatio[joint]);

    private string? Overspeed(int joint) =>
        drives.ODrive.VelLimit[joint] < MotorSpeed(joint)
            ? $"The drive of {file.QuotedName(joint)} may trip before the joint reaches its speed limit. "
                + $"Set its vel_limit, and drives.vel_limit = {Finding.AtLeast(MotorSpeed(joint))} or more."
            : null;

    private string? CutTorque(int joint) =>
        drives.ODrive.TorqueLimit[joint] < MotorEffort(joint)
            ? $"The drive of {file.QuotedName(joint)} cuts the torque below the effort, on which braking counts. "
                + $"Raise its current limit for drives.torque_limit = {Finding.AtLeast(MotorEffort(joint))}, "
                + "or lower robot.effort."
            : null;

    private string? Overflow() =>
        IsCyclic && file.Can.Controller == CanController.Mcp2515
            ? "Cyclic estimates overflow the MCP2515's two buffers during the control step. "
                + "Set drives.answers = \"polled\"."
            : null;

    private string? UnstatedAge() =>
        IsCyclic && file.Envelope.Plant.VelocityLag.Min() < OldestEstimate
            ? $"A cyclic estimate is up to {drives.ODrive.EstimateMilliseconds} ms old. "
                + $"Set envelope.velocity_lag = {OldestEstimate.Show()} or more."
            : null;
}
