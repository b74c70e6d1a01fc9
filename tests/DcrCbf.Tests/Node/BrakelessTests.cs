using System.Collections.Concurrent;
using DcrCbf.Compiler;
using DcrCbf.Dynamics;
using DcrCbf.Files;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Node;

/// <summary>A small arm without brakes, struck by each fault as it lifts its own weight.</summary>
public class BrakelessTests
{
    private const double Strike = 0.605;

    private static readonly string Path = Repo.Data("cases/brakeless.toml");
    private static readonly ConcurrentDictionary<string, Scenario> Known = [];

    private static Scenario ODrive => On("odrive");

    [Fact]
    public void OnceArmedItIsHeldInClosedLoopWithoutAnyMotionCommand()
    {
        Rig rig = RigFor(20, new ScheduledFault(FaultKind.HostLost, 0, 0, 1e3));
        rig.Machine.Host.Muted = true;
        rig.RunFor(6);
        Assert.Equal((NodeState.Armed, true), (rig.Node.State(), rig.Node.Sequencer.Controlling));
        rig.RunFor(8);
        Assert.Equal((FaultCode.HostLost, Phase.Holding), (rig.Node.Sequencer.Fault, rig.Node.Sequencer.Phase));
        Assert.All(PerJoint.Indices, i => Assert.Equal(ODrive.File.Run.Start[i], rig.Machine.Plant.Position[i], 0.01));
    }

    [Theory]
    [InlineData("HostLost", FaultCode.HostLost)]
    [InlineData("Overrun", FaultCode.DeadlineMissed)]
    [InlineData("Overflow", FaultCode.ReceiveOverflow)]
    [InlineData("Stall", FaultCode.CycleSkipped)]
    [InlineData("QpInfeasible", FaultCode.QpInfeasible)]
    [InlineData("ObserverDiverged", FaultCode.ObserverDiverged)]
    [InlineData("Overspeed", FaultCode.Overspeed)]
    [InlineData("MarginUsed", FaultCode.MarginUsed)]
    public void TheFilterHoldsItInsideItsLimits(string kind, FaultCode code)
    {
        Rig rig = RigFor(4, Fault(kind));
        RunResult result = rig.Run();
        Assert.Equal((code, Phase.Holding), (result.Fault?.Code, rig.Node.Sequencer.Phase));
        Assert.False(result.LimitCrossed);
        Assert.All(rig.Machine.Drives, drive => Assert.True(drive.Enabled));
        Assert.All(rig.Machine.Plant.Velocity, speed => Assert.Equal(0, speed, 0.01));
    }

    [Theory]
    [InlineData(null, HostCommand.Stop, NodeState.Idle)]
    [InlineData("EmergencyStop", HostCommand.None, NodeState.Fault)]
    [InlineData("Overrun", HostCommand.Stop, NodeState.Fault)]
    [InlineData("Overrun", HostCommand.Clear, NodeState.Idle)]
    [InlineData("NumericFailure", HostCommand.Clear, NodeState.Fault)]
    public void ItIsLoweredSlowlyBeforeTheDrivesLetGo(string kind, HostCommand command, NodeState end)
    {
        Rig rig = kind is null ? RigFor(60) : RigFor(60, Fault(kind));
        rig.RunFor(4);
        rig.Machine.Host.Send(command);
        rig.RunFor(1);
        Assert.Equal(NodeState.Stopping, rig.Node.State());
        while (rig.Node.Sequencer.DrivesEnabled && !rig.Machine.Finished)
        {
            Assert.All(rig.Machine.Plant.Velocity, speed => Assert.InRange(speed, -0.6, 0.6));
            rig.Cycle();
        }

        Assert.Equal(end, rig.Node.State());
        Assert.False(rig.Machine.Recorder.Result().LimitCrossed);

        // The shoulder leans on its boundary, and the forearm hangs.
        Assert.InRange(rig.Machine.Plant.Position[1], 1.65 - ODrive.Tuning.Settings.Joints[1].Margin, 1.7);
        Assert.All([2, 3], i => Assert.InRange(rig.Machine.Plant.Command[i], -0.03, 0.03));
    }

    [Theory]
    [InlineData("SilentJoint", "odrive")]
    [InlineData("StaleJoint", "odrive")]
    [InlineData("NanReading", "odrive")]
    [InlineData("JumpingReading", "odrive")]
    [InlineData("DriveError", "odrive")]
    [InlineData("DriveReboot", "odrive")]
    [InlineData("SilentJoint", "canopen")]
    [InlineData("DriveError", "canopen")]
    [InlineData("SilentJoint", "mit")]
    [InlineData("DriveError", "mit")]
    [InlineData("JumpingReading", "mit")]
    public void AFailedJointFallsAndSpringsHoldTheOthers(string kind, string protocol)
    {
        Rig rig = On(protocol).Rig(6, Fault(kind));
        RunResult result = rig.Run();
        Assert.Equal(Phase.Propping, rig.Node.Sequencer.Phase);
        Assert.Equal([true, true, false, true], rig.Machine.Drives.Select(drive => drive.Enabled));
        int raised = (int)(result.Fault.Time / 0.01);
        Assert.All([0, 1, 3], i =>
            Assert.Equal(result.Trace[Signal.Position, raised][i], rig.Machine.Plant.Position[i], 0.2)
        );
    }

    [Theory]
    [InlineData("BusOff")]
    [InlineData("ControllerMissing")]
    [InlineData("CablePulled")]
    [InlineData("Exception")]
    [InlineData("DeadBoard")]
    public void WithoutABusOrABoardItFallsAsAnnounced(string kind)
    {
        RunSetup run = ODrive.File.Run with { Faults = [Fault(kind)] };
        Assert.Equal([FlawKind.Drop], RunJudge.Of(ODrive, run).Flaws.Select(flaw => flaw.Kind));
        Assert.True(new Rig(ODrive, run).Run().LimitCrossed);
    }

    [Fact]
    public void TheCheckNamesTheFaultsThatDropIt()
    {
        IReadOnlyList<Finding> findings = new SafetyCheck(ODrive).Findings;
        Finding drops = Assert.Single(findings, finding => finding.Name == "arm drops");
        Assert.Equal(Outcome.Warn, drops.Outcome);
        Assert.Contains(
            "bus off, can controller missing, exception, no acknowledge",
            drops.Text,
            StringComparison.Ordinal
        );
        Assert.DoesNotContain(findings, finding => finding.Name is "brakes" or "handover" or "drive failure");
    }

    [Fact]
    public void ABrakeThatIsNotFittedHasNoClosingTime()
    {
        string text = File.ReadAllText(Path).Replace("[brakes]", "[brakes]\nclose_time = 1", StringComparison.Ordinal);
        InputException error = Assert.ThrowsAny<InputException>(() => ScenarioFile.Parse(text, Path));
        Assert.Contains("brakes.close_time has no meaning", error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("odrive", false)]
    [InlineData("odrive", true)]
    [InlineData("mit", false)]
    [InlineData("mit", true)]
    public void ACampaignFailsOnlyByTheAnnouncedDrops(string protocol, bool withFaults)
    {
        var campaign = new Campaign(On(protocol), seed: 1, withFaults);
        campaign.Run(100);
        IEnumerable<Flaw> flaws = campaign.FailedRuns.Values.SelectMany(run => run);
        Assert.Empty(flaws.Where(flaw => flaw.Kind != FlawKind.Drop).Select(flaw => flaw.Text));
        Assert.Equal(withFaults, campaign.Drops > 0);
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void TheSpecialisedNodeWritesWhatThePlainOneDoes()
    {
        Scenario scenario = ODrive;
        NodeFactory specialised = scenario.Firmware.LoadSpecialisedNode();
        foreach (string kind in (string[])["EmergencyStop", "Stall", "DriveError", "JumpingReading", "BusOff"])
        {
            ScheduledFault stop = new(FaultKind.EmergencyStop, 2, 0, 1e3);
            RunSetup run = scenario.File.Run with { Duration = 12, Faults = [Fault(kind), stop] };
            BoardTape tape = BoardTape.Record(scenario, run, BusModel.Ideal);
            Assert.Null(new FrameComparison(tape, [.. tape.Play(specialised)], "the specialised one").FirstDifference);
        }
    }

    private static Scenario On(string protocol) => Known.GetOrAdd(protocol, Load);

    /// <summary>An MIT-mode actuator has its gear inside, and counts at its output.</summary>
    private static Scenario Load(string protocol)
    {
        const string Geared = "gear_ratio = 10\nrotor_inertia = 1e-4";
        string keys = protocol == "mit" ? "rotor_inertia = 0.01\nvelocity_range = 30\ntorque_range = 10" : Geared;
        string text = File.ReadAllText(Path)
            .Replace(Geared, $"protocol = '{protocol}'\n{keys}", StringComparison.Ordinal);
        return new Scenario(ScenarioFile.Parse(text, Path));
    }

    private static Rig RigFor(double duration, params ScheduledFault[] faults) => ODrive.Rig(duration, faults);

    private static ScheduledFault Fault(string kind) => new(Enum.Parse<FaultKind>(kind), Strike, Joint: 2, 1e3);
}
