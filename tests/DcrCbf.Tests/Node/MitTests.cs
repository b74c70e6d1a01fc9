using DcrCbf.Cli.Firmware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Node;

/// <summary>What is special to MIT mode. The tests of every protocol run on both dialects too.</summary>
public class MitTests
{
    public static TheoryData<string> Dialects => ["damiao", "cubemars"];

    [Theory]
    [InlineData("PMAX")]
    [InlineData("VMAX")]
    [InlineData("TMAX")]
    [InlineData("no timeout")]
    [InlineData("long timeout")]
    [InlineData("mode")]
    public void ADamiaoThatIsSetUpOtherwiseIsRefusedAtBoot(string mistake)
    {
        var user = new Operator(Examples.DamiaoDrives);
        var actuator = (VirtualDamiao)user.Drives[2];
        Action make = mistake switch
        {
            "PMAX" => () => actuator.PositionRange = 4 * Math.PI,
            "VMAX" => () => actuator.VelocityRange = 10,
            "TMAX" => () => actuator.TorqueRange *= 2,
            "no timeout" => () => actuator.Timeout = 0,
            "long timeout" => () => actuator.Timeout = 400 * Clock.Millisecond,
            _ => () => actuator.ControlMode = 2,
        };
        make();
        Assert.Equal((FaultCode.DriveSetup, 2), (user.Wait(1.5).Fault, user.Status.FaultJoint));

        user.Command(HostCommand.Clear, 1.5);
        Assert.Equal(FaultCode.DriveSetup, user.Command(HostCommand.Arm, 0.5).Fault);
        Assert.DoesNotContain(user.Drives, drive => drive.Enabled);
    }

    [Theory]
    [MemberData(nameof(Dialects))]
    public void AnOldTorqueIsZeroedBeforeTheActuatorIsEnabled(string dialect)
    {
        var user = new Operator(Examples.Drives(dialect));
        user.Wait(1.5);
        user.Send(1, 8, unchecked((int)0xF07FFF7F), unchecked((int)0xFF0F0000));
        Assert.True(user.Command(HostCommand.Arm, 0.5).DrivesEnabled);
        Assert.InRange(user.Rig.Machine.Plant.LargestCommand[0], 0, user.Rig.Machine.Scenario.Drives.TorqueStep(0));
    }

    [Theory]
    [MemberData(nameof(Dialects))]
    public void AnActuatorThatSomebodyElseEnablesIsDisabled(string dialect)
    {
        var user = new Operator(Examples.Drives(dialect));
        user.Wait(1.5);
        user.Send(1, 8, -1, unchecked((int)0xFCFFFFFF));
        user.Rig.Machine.Bus.RunUntil(user.Rig.Machine.Bus.Now);
        Assert.True(user.Drives[0].Enabled);
        user.Wait(0.01);
        Assert.False(user.Drives[0].Enabled);
    }

    [Theory]
    [InlineData("damiao", false, 0xD1)]
    [InlineData("cubemars", true, 0x01)]
    public void TheTimeoutTakesTheTorqueOff(string dialect, bool resumes, int firstByte)
    {
        var user = new Operator(Examples.Drives(dialect));
        Machine machine = user.Rig.Machine;
        user.Wait(1.5);
        user.Command(HostCommand.Arm, 0.5);
        Assert.NotEqual(0, machine.Plant.Command[1]);

        machine.Bus.RunUntil(machine.Bus.Now + 60 * Clock.Millisecond);
        machine.Plant.AdvanceTo(machine.Bus.Now);
        Assert.Equal((0, false), (machine.Plant.Command[1], user.Drives[1].Enabled));
        BusFrame reply = Assert.Single(new Sender(machine.Bus).Ask(1, 8, unchecked((int)0xF07FFF7F), 0x80000));
        Assert.Equal((firstByte, resumes), (reply.Field(0, 8), user.Drives[0].Enabled));
    }

    [Theory]
    [InlineData(6)]
    [InlineData(7)]
    public void RepliesWithoutAnErrorByteRunTheArmAndATripStillShows(int length)
    {
        Rig rig = Examples.With(Examples.CubeMarsDrives).Rig(9, new ScheduledFault(FaultKind.DriveError, 7.005, 1, 1));
        Array.ForEach(rig.Machine.Drives, drive => ((VirtualCubeMars)drive).ReplyLength = length);
        RunResult result = rig.Run();
        Assert.InRange(result.Fault.Time - 7.005, 0, 0.03);
        Assert.InRange(result.Clearance[3], 0, 0.04);
        Assert.False(result.LimitCrossed);
    }

    [Fact]
    public void ACubeMarsThatRestartsBetweenTwoCommandsIsNoticedByItsTorque()
    {
        var user = new Operator(Examples.CubeMarsDrives);
        user.Wait(1.5);
        Assert.True(user.Command(HostCommand.Arm, 0.5).DrivesEnabled);
        user.Drives[1].Reboot(2 * Clock.Millisecond);
        Assert.Equal((FaultCode.TorqueMissing, 1), (user.Wait(0.04).Fault, user.Status.FaultJoint));
    }

    [Fact]
    public void ACubeMarsThatRestartsAtFullSpeedStopsInsideTheLimits()
    {
        RunResult result = Examples
            .With(Examples.CubeMarsDrives)
            .Run(6, new ScheduledFault(FaultKind.DriveReboot, 0.955, 0, 0.002));
        Assert.Equal(FaultCode.TorqueMissing, result.Fault?.Code);
        Assert.False(result.LimitCrossed);
    }

    [Theory]
    [InlineData("damiao", "")]
    [InlineData("damiao", "run.bus = 'timed'")]
    [InlineData("damiao", "fault = { kind = 'drive_error', joint = 'stick', time = 2 }")]
    [InlineData("damiao", "fault = { kind = 'stall', time = 2 }")]
    [InlineData("cubemars", "run.bus = 'timed'")]
    [InlineData("cubemars", "fault = { kind = 'emergency_stop', time = 1 }")]
    [InlineData("cubemars", "fault = { kind = 'silent_joint', joint = 'swing', time = 2 }")]
    [Trait(Category.Name, Category.Slow)]
    public void TheLogReplaysExactly(string dialect, string changes)
    {
        using var folder = new ScratchFolder();
        string scenario = folder.Save($"{Examples.Drives(dialect)}\n{changes}\nrun.duration = 3");
        Tool.Run("simulate", scenario, "--log", "--out", folder.Path);
        JsonElement result = Tool.Run("replay", scenario, folder["traffic.log"], "--json").Exits(0).Json;
        Assert.InRange(result.Number("compared_cycles"), 150, 320);
        Assert.Equal(new double[4], result.Numbers("largest_difference"));
        Assert.Equal(0, result.Number("foreign_frames"));
    }

    [SkippableTheory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Dialects))]
    public void NanoClrSendsTheSameFrames(string dialect)
    {
        Skip.If(Environment.GetEnvironmentVariable("DCRCBF_NANOCLR") is null, "DCRCBF_NANOCLR is not set.");
        using var folder = new ScratchFolder();
        const string Fault = "fault = { kind = 'drive_error', joint = 'boom', time = 5 }";
        string scenario = folder.Save($"{Examples.Drives(dialect)}\n{Fault}\nrun.duration = 6");
        JsonElement result = Tool.Run("parity", scenario, "--nanoclr", "--json").Exits(0).Json;
        Assert.Equal(0, result.Number("differing_frames"));
        Assert.InRange(result.Number("frames"), 1000, double.MaxValue);
    }

    [Theory]
    [InlineData("reply_id = 2", "Set drives.reply_id = 5.")]
    [InlineData("reply_id = 0x681", "Set can.host_id = 0x690.")]
    public void AReplyThatClashesIsFound(string key, string advice)
    {
        Scenario scenario = Examples.With(Examples.DamiaoDrives.Replace("{", $"{{ {key},", StringComparison.Ordinal));
        Finding clash = new BusCheck(scenario).Findings().Single(finding => finding.Outcome == Outcome.Fail);
        Assert.EndsWith(advice, clash.Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("", "", "drives.torque_range is 10 for joint 1, which needs 70800")]
    [InlineData(", torque_range = 1e7", "", "drives.torque_range is too wide for joint 1")]
    [InlineData(", gear_ratio = 3", "", "drives.position_range is 12.5 for joint 1, which needs 13.8")]
    [InlineData(", velocity_range = 1.3", "", "drives.velocity_range is 1.3 for joint 1, which needs 1.64")]
    [InlineData(", node_id = [16, 2, 3, 4]", "", "drives.node_id should be 15 or less")]
    [InlineData(", dialect = 'cubemar'", "", "Did you mean 'cubemars'?")]
    [InlineData(", torque_range = 6e5", "run.latency = 0", "run.latency should be a period or more")]
    [InlineData("", "robot = { lower = [-inf, -0.7, -2.6, -2], upper = [inf, 1, -0.6, 0.5] }", "joint 1 is continuous")]
    public void AMistakeIsNamed(string keys, string more, string cause)
    {
        using var folder = new ScratchFolder();
        Tool.Run("check", folder.Save($"drives = {{ protocol = 'mit'{keys} }}\n{more}")).Refuses(cause);
    }
}
