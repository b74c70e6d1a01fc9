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
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Node;

public class ODriveTests
{
    private const string Cyclic = """
        drives.answers = 'cyclic'
        can = { controller = 'native', native_timing = [6, 8, 1, 0] }
        envelope.velocity_lag = 0.005
        """;

    // For the axis with node id 1, which is the boom's.
    private const int SetAxisState = 0x027;
    private const int ClearErrors = 0x038;

    public static TheoryData<string> Setups => ["drives.firmware = '0.5.6'", "drives.firmware = '0.6.11'", Cyclic];

    [Fact]
    public void Firmware056ReadsZeroUntilItsFirstClosedLoop()
    {
        var machine = new Machine(Examples.FullSpeed, Examples.FullSpeed.File.Run, keepTrace: false, hosted: false);
        machine.Bus.RunUntil(30 * Clock.Millisecond);
        var test = new Sender(machine.Bus);
        Assert.Equal(0UL, Assert.Single(test.Ask(0x029, 0, 0)).Data);

        test.Ask(SetAxisState, 4, 8);
        test.Ask(SetAxisState, 4, 1);
        Assert.Equal(0.2 / Math.Tau, BitConverter.Int32BitsToSingle(Assert.Single(test.Ask(0x029, 0, 0)).Low), 1e-6);
    }

    [Theory]
    [MemberData(nameof(Setups))]
    public void AnOffsetFarOutsideTheLimitsIsNoFaultAtAnyPhaseOfTheHeartbeats(string setup)
    {
        Scenario scenario = Examples.With($"drives.offset = [9, -5, 2, 4]\n{setup}");
        for (int phase = 0; phase < 100; phase += 3)
        {
            RunSetup run = scenario.File.Run with { Bus = BusModel.Timed, Duration = 0.1 };
            var rig = new Rig(scenario, run, keepTrace: false);
            Array.ForEach(rig.Machine.Drives, drive => drive.Reboot((1 + phase) * Clock.Millisecond));
            Assert.Equal((phase, null), (phase, rig.Run().Fault));
            Assert.True(rig.Machine.Plant.HasBegun);
        }
    }

    [Fact]
    public void AJointThatIsReallyOutOfRangeIsNamedOnArmingWithTheBrakesClosed()
    {
        var user = new Operator("");
        user.Drives[2].Failure = FaultKind.HugeReading;
        Assert.Equal(NodeState.Idle, user.Wait(1.5).State);
        NodeStatus status = user.Command(HostCommand.Arm, 0.5);
        Assert.Equal((FaultCode.ReadingOutOfRange, 2), (status.Fault, status.FaultJoint));
        Assert.False(user.Rig.Machine.Plant.HasBegun);
    }

    [Theory]
    [MemberData(nameof(Setups))]
    public void HomingIsKeptAliveAndArmingWaitsForIt(string setup)
    {
        Operator user = WithBoomIn(VirtualODrive.StateHoming, setup);
        Assert.Equal((NodeState.Idle, 1), (user.Command(HostCommand.Arm, 0.5).State, user.Status.Rejected));

        user.Wait(Clock.Seconds(VirtualODrive.HomingTime));
        Assert.True(((VirtualODrive)user.Drives[1]).Homed);
        Assert.True(user.Command(HostCommand.Arm, 0.5).DrivesEnabled);
    }

    [Theory]
    [MemberData(nameof(Setups))]
    public void TheDrivesOwnToolMayMoveAJointWhileTheNodeIsIdle(string setup)
    {
        Operator user = WithBoomIn(state: 8, setup);
        Assert.Equal(NodeState.Idle, user.Command(HostCommand.Arm, 1).State);
        Assert.True(user.Drives[1].Enabled);
        Assert.Equal(0.2, user.Rig.Machine.Report.Position[1], 1e-3);

        user.Send(SetAxisState, 4, 1);
        user.Wait(0.2);
        Assert.True(user.Command(HostCommand.Arm, 0.5).DrivesEnabled);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(VirtualODrive.StateHoming)]
    public void AnEmergencyStopEndsWhatTheToolBegan(int state)
    {
        Operator user = WithBoomIn(state, "");
        user.PressEmergencyStop();
        user.Wait(0.03);
        Assert.False(user.Drives[1].Enabled);
        user.Wait(Clock.Seconds(VirtualODrive.HomingTime));
        Assert.False(((VirtualODrive)user.Drives[1]).Homed);
    }

    [Fact]
    public void AnAxisThatTheNodeFindsInClosedLoopIsStopped()
    {
        var user = new Operator("drives.watchdog = 1");
        user.Rig.Machine.Bus.RunUntil(30 * Clock.Millisecond);
        user.Rig.Node.Cycle();
        user.PressEmergencyStop();
        user.Wait(0.1);
        user.Rig.Machine.BoardFault(FaultKind.EmergencyStop, false);
        user.Send(SetAxisState, 4, 8);
        user.Command(HostCommand.Clear, 0.01);
        Assert.True(user.Drives[1].Enabled);

        Assert.Equal(NodeState.Idle, user.Wait(1.5).State);
        Assert.False(user.Drives[1].Enabled);
    }

    [Theory]
    [InlineData("0.5.6", 0)]
    [InlineData("0.6", 1)]
    public void EachFirmwareGetsItsOwnClearErrorsAndRunsAgainAfterATrip(string firmware, int length)
    {
        var user = new Operator($"drives.firmware = '{firmware}'");
        var listener = new Sender(user.Rig.Machine.Bus);
        user.Wait(1.5);
        user.Command(HostCommand.Arm, 0.5);
        user.Drives[1].Trip();
        Assert.Equal(FaultCode.DriveError, user.Wait(0.2).Fault);

        user.Command(HostCommand.Clear, 1.5);
        Assert.True(user.Command(HostCommand.Arm, 0.5).DrivesEnabled);
        BusFrame clear = BusFrame.Of(ClearErrors, length, 0);
        Assert.Equal([clear, clear], listener.Heard.Where(frame => frame.Id == ClearErrors));
    }

    [Theory]
    [InlineData("drives.firmware = '0.6'", "Timed")]
    [InlineData(Cyclic, "Ideal")]
    [InlineData(Cyclic, "Timed")]
    public void TheArmRunsIntoItsLimitsAndStaysInside(string setup, string bus)
    {
        Scenario scenario = Examples.With(setup);
        var rig = new Rig(scenario, scenario.File.Run with { Duration = 6, Bus = Enum.Parse<BusModel>(bus) });
        var listener = new Sender(rig.Machine.Bus);
        RunResult result = rig.Run();
        Assert.Equal((true, null, 0), (result.Passed, result.Fault, rig.Node.LostAnswers));
        Assert.InRange(result.Clearance[3], 0, 0.04);
        Assert.Equal(setup != Cyclic, listener.Heard.Any(frame => frame.Remote));
    }

    [Fact]
    public void CyclicEstimatesThatStopAreASilentJoint()
    {
        RunResult result = Examples.With(Cyclic).Run(2, new ScheduledFault(FaultKind.SilentJoint, 0.955, 2, 1e3));
        Assert.Equal(FaultCode.SilentJoint, result.Fault?.Code);
        Assert.InRange(result.Fault.Time - 0.955, 0, 0.03);
        Assert.False(result.LimitCrossed);
    }

    [Fact]
    public void CyclicEstimatesThatFreezeAreAnsweredInThePromisedTimeAtAnyPhase()
    {
        Scenario scenario = Examples.With(Cyclic);
        for (int milliseconds = 0; milliseconds < 10; milliseconds++)
        {
            var fault = new ScheduledFault(FaultKind.StaleJoint, 0.9505 + 0.001 * milliseconds, 2, 1e3);
            RunSetup run = scenario.File.Run with { Duration = 3, Faults = [fault] };
            Assert.DoesNotContain(RunJudge.Of(scenario, run).Flaws, flaw => flaw.Kind == FlawKind.Unanswered);
            Assert.InRange(new Rig(scenario, run).Run().Fault.Time - fault.Time, 0, 3 * scenario.File.Period);
        }
    }

    [Theory]
    [InlineData("drives.firmware = '0.6'", "emergency_stop")]
    [InlineData(Cyclic, "emergency_stop")]
    [InlineData(Cyclic, "stall")]
    [Trait(Category.Name, Category.Slow)]
    public void TheLogReplays(string setup, string fault)
    {
        using var folder = new ScratchFolder();
        string scenario = folder.Save($"{setup}\nrun.duration = 3\nfault = {{ kind = '{fault}', time = 1.6 }}");
        Tool.Run("simulate", scenario, "--log", "--out", folder.Path);
        JsonElement result = Tool.Run("replay", scenario, folder["traffic.log"], "--json").Exits(0).Json;
        Assert.InRange(result.Number("compared_cycles"), 150, 310);
        Assert.Equal(0, result.Number("differing_cycles"));
    }

    [Fact]
    public void AVelLimitThatCheckRefusesReallyTrips()
    {
        Scenario scenario = Examples.With("drives = { gear_ratio = 100, vel_limit = 2 }");
        Assert.Contains("drives.vel_limit = 20.9", Failures(scenario).First(), StringComparison.Ordinal);
        Assert.NotNull(scenario.Run(1).Fault);

        Scenario mended = Examples.With("drives = { gear_ratio = 100, vel_limit = 24.2 }");
        Assert.Empty(Failures(mended));
        Assert.Null(mended.Run(3).Fault);
    }

    [Fact]
    public void ATorqueLimitThatCheckRefusesReallyCutsTheTorque()
    {
        Scenario scenario = Examples.With("drives = { gear_ratio = 100, torque_limit = [100, inf, inf, inf] }");
        Assert.Contains("drives.torque_limit = 708", Assert.Single(Failures(scenario)), StringComparison.Ordinal);

        Rig rig = scenario.Rig(1);
        rig.Run();
        Assert.Equal(10_000, rig.Machine.Plant.LargestCommand[0]);
    }

    [Theory]
    [InlineData("drives.answers = 'cyclic'\nenvelope.velocity_lag = 0.005", "drives.answers = \"polled\"")]
    [InlineData("drives.answers = 'cyclic'\ncan.controller = 'native'", "envelope.velocity_lag = 0.005")]
    public void CheckSaysWhatCyclicEstimatesNeed(string changes, string advice) =>
        Assert.Contains(advice, Assert.Single(Failures(Examples.With(changes))), StringComparison.Ordinal);

    [Theory]
    [InlineData("drives.firmware = '0.5.1'", "drives.firmware cannot be '0.5.1'")]
    [InlineData("drives = { protocol = 'canopen', vel_limit = 2 }", "drives.vel_limit has a meaning only for")]
    [InlineData("drives = { protocol = 'canopen', answers = 'cyclic' }", "only for protocol = \"odrive\"")]
    [InlineData("drives.answers = 'cyclic'\nrun.latency = 0", "run.latency should be a period or more")]
    public void AMistakeIsNamed(string changes, string cause)
    {
        using var folder = new ScratchFolder();
        Tool.Run("check", folder.Save(changes)).Refuses(cause);
    }

    private static IEnumerable<string> Failures(Scenario scenario) =>
        from finding in new ODriveCheck(scenario.File).Findings()
        where finding.Outcome == Outcome.Fail
        select finding.Text;

    /// <summary>An idle node, whose boom's axis has been put into a state as the drive's own tool would.</summary>
    private static Operator WithBoomIn(int state, string setup)
    {
        var user = new Operator(setup);
        user.Wait(1.5);
        user.Send(ClearErrors, 1, 0);
        user.Send(SetAxisState, 4, state);
        user.Wait(0.3);
        return user;
    }
}
