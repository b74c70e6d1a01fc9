using System.Collections.Concurrent;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Protocols.ODrive;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.CanOpen;
using DcrCbf.Tests.Support;
using DcrCbf.Tests.Valves;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Node;

/// <summary>A desk arm on each kind of drive that takes a speed.</summary>
public class SpeedDriveTests
{
    private static readonly double[] Targets = [1, 1.2, -0.8, 0.5];
    private static readonly ConcurrentDictionary<string, Lazy<Scenario>> Known = [];

    public static TheoryData<string> Drives =>
        [
            "",
            "firmware = '0.6'",
            "protocol = 'canopen'",
            "protocol = 'canopen'\nanswers = 'sync'\nvelocity_unit = '0.001 rpm'",
            "protocol = 'mit'",
            "protocol = 'mit'\ndialect = 'cubemars'",
        ];

    [Theory]
    [MemberData(nameof(Drives))]
    public void TheArmFollowsItsCommandsAndHoldsItsWeight(string drives)
    {
        Rig rig = With(drives).InMotion(0.25);
        Assert.Equal(rig.Node.Law.Command[0], rig.Machine.Plant.Velocity[0], 0.1 * rig.Node.Law.Command[0]);
        Assert.InRange(rig.Node.Law.Command[0], 1, 2);
        rig.RunFor(2.5);
        Assert.Equal(Targets, rig.Machine.Plant.Position, (a, b) => Math.Abs(a - b) < 3e-3);
        Assert.All(rig.Node.Law.Command, speed => Assert.InRange(speed, -0.02, 0.02));
        Assert.True(rig.Run().Passed);
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Drives))]
    public void TheSpecialisedNodeSendsTheSameFramesAndALogReplays(string drives)
    {
        Assert.Null(FrameComparison.OfSpecialisedNode(With(drives)).FirstDifference);
        ValveBenchTests.AssertReplays(Text(drives));
    }

    [Fact]
    public void AnODriveInAnotherControlModeDoesNotFollow()
    {
        const int PositionControl = 3;
        Rig rig = With("").InMotion(0.1);
        int id = CanSimple.Id(0, CanSimple.SetControllerMode);
        new Sender(rig.Machine.Bus).Send(BusFrame.Of(id, 8, PositionControl, CanSimple.Passthrough));
        rig.RunFor(0.03);
        Assert.Equal(0, rig.Machine.Plant.Command[0]);
        Assert.NotEqual(0, rig.Machine.Plant.Command[1]);
    }

    [Fact]
    public void ARestartedCubeMarsIsNoticed()
    {
        Rig rig = With("protocol = 'mit'\ndialect = 'cubemars'").InMotion(0.1);
        rig.Machine.Drives[0].Reboot(0);
        rig.RunFor(0.3);
        Assert.Equal((FaultCode.TorqueMissing, 0), (rig.Node.Sequencer.Fault, rig.Node.Sequencer.FaultJoint));
    }

    [Fact]
    public void AMitServoNeverAsksForMoreThanTheEffort()
    {
        var axis = new AxisSettings
        {
            ActuatorEffort = 6,
            StiffnessCount = 819,
            DampingCount = 1638,
        };
        var servo = new MitServo(axis, period: 0.01f);
        var random = new Random(1);
        double largest = 0;
        for (int cycle = 0; cycle < 2000; cycle++)
        {
            float velocity = cycle < 1000 ? 0 : 4 * random.NextSingle() - 2;
            servo.Follow(cycle % 400 < 200 ? 5 : -5, readPosition: 1, velocity);
            double stretch = servo.Position - (1 + 0.015 * velocity);
            largest = Math.Max(largest, Math.Abs(100 * stretch + 2 * (servo.Velocity - velocity)));
        }

        Assert.Equal(6, largest, 1e-3);
    }

    [Theory]
    [InlineData("60FF 4 rww 0, 6071, 6076", null)]
    [InlineData("", "has no 0x60FF (target velocity)")]
    [InlineData("60FF 4 rww 0, 6502 7 ro 0x2A5", "no cyclic synchronous velocity mode")]
    [InlineData("60FF 4 rww 0 PDOMapping=0", "cannot put 0x60FF")]
    public void ADrivesFileIsHeldAgainstTheVelocityMode(string objects, string words)
    {
        using var folder = new ScratchFolder();
        string eds = folder.Write("drive.eds", Eds.Text(objects));
        ScenarioFile file = ScenarioFile.Parse(Text($"protocol = 'canopen'\neds = '{eds}'"), "arm.toml");
        Finding finding = Assert.Single(CanOpenDriveCheck.Findings(file, PerJoint.Indices));
        Assert.Equal(words is null ? Outcome.Pass : Outcome.Fail, finding.Outcome);
        Assert.Contains(words ?? "all that the node needs", finding.Text, StringComparison.Ordinal);

        Rig rig = new Scenario(file, With("protocol = 'canopen'").Tuning).Rig(0.1);
        rig.Run();
        Assert.Equal(words is null ? FaultCode.None : FaultCode.DriveSetup, rig.Node.Sequencer.Fault);
    }

    internal static Scenario With(string drives) =>
        Known.GetOrAdd(drives, _ => new(() => new Scenario(ScenarioFile.Parse(Text(drives), "arm.toml")))).Value;

    private static string Text(string drives) =>
        $"""
            [robot]
            urdf = {TomlWriter.Literal(Repo.Data("cases/desk.urdf"))}
            velocity = 2
            [run]
            duration = 3
            [reference]
            kind = "steps"
            times = [0]
            targets = [{TomlWriter.Literal(Targets)}]
            [drives]
            command = "speed"
            gear_ratio = 2
            sign = [1, -1, 1, -1]
            offset = [0.1, 0, -1, 0.5]
            rotor_inertia = 4e-3
            {drives}
            """;
}
