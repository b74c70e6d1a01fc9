using DcrCbf.Dynamics;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Protocols.Isobus;
using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Tests.Valves;

public class ValveTests
{
    private const int OurClaim = 0x18EEFF7F;
    private const int CannotClaim = 0x18EEFFFE;

    public static IEnumerable<object[]> Faults =>
        from kind in Enum.GetValues<FaultKind>()
        where kind is <= FaultKind.DriveReboot
        where kind is not (FaultKind.StaleJoint or FaultKind.LostFrame or FaultKind.JumpingReading)
        from sensors in (string[])["default", "inclinometers", "module"]
        select new object[] { kind, sensors };

    [Fact]
    public void TheFlowIsTheScenariosSpoolRoundedDownToAStep()
    {
        ScenarioFile file = Excavator.Read(
            "",
            "deadband = [0, 0.1, 0.23, 0.5]\nfull_speed_back = [1.3, 0.8, 0.5, 2]\n"
                + "speed_profile = [[1, 1.4, 0.7, 1], [1, 1, 1.1, 1], [1, 0.8, 1.5, 1]]"
        );
        var random = new Random(1);
        foreach ((int i, var axis) in new Scenario(file, Excavator.Plain.Tuning).Firmware.NodeSettings.Axes.Index())
        {
            var map = new SpoolMap(axis.Valve);
            for (int draw = 0; draw < 2000; draw++)
            {
                float position = (float)(file.Limits.Middle(i) + random.Uniform(-0.6, 0.6) * file.Limits.Range(i));
                float speed = (float)random.Uniform(-2.5, 2.5);
                double steps = 250 * Math.Abs(file.Commands.Valves.SpoolFor(i, position, speed));
                Assert.InRange(map.Flow(speed, position), steps - 0.9999, steps + 0.002);
            }
        }
    }

    [Theory]
    [InlineData(BusModel.Ideal)]
    [InlineData(BusModel.Timed)]
    public void EachSpoolFollowsTheCommandOfItsOwnCycleWhicheverWayItIsPlumbed(BusModel bus)
    {
        Rig rig = Excavator.Borrowing("", "sign = [1, -1, 1, -1]\nnode_id = [7, 0, 15, 3]").InMotion(0.3, bus);
        ScenarioFile file = rig.Machine.Scenario;
        double[] spools = PerJoint.Of(i =>
            file.Commands.ForDrive(i, rig.Node.Readings.Position[i], rig.Node.Law.Command[i])
        );
        rig.Machine.Plant.AdvanceTo(rig.Machine.Bus.Now + rig.Machine.Period - 1);
        Assert.All(spools, spool => Assert.InRange(Math.Abs(spool), 0.2, 1));
        Assert.Equal(spools, rig.Machine.Plant.Command, (a, b) => Math.Abs(a - b) < 0.004);
        Assert.Equal(0, rig.Controller.LostFrames + rig.Node.LostAnswers);
    }

    [Theory]
    [MemberData(nameof(Faults))]
    public void AJointsFaultIsNamedInTimeAndClosesEveryValve(FaultKind kind, string sensors)
    {
        Scenario scenario = Excavator.With(Excavator.Sensors(sensors));
        var fault = new ScheduledFault(kind, Time: 0.505, Joint: 2, Duration: 1);
        Rig rig = scenario.Rig(1.2, fault);
        RunResult result = rig.Run();
        DueAnswer due = DueAnswer.For(scenario, scenario.File.Run, fault, velocityReading: 0);
        Assert.Contains(rig.Node.Sequencer.Fault, due.Codes);
        Assert.InRange(result.Fault.Time - fault.Time, 0, due.Within);
        Assert.Equal(PerJoint.Zeros(), rig.Machine.Plant.Command);
    }

    /// <summary>A slow sensor's reading may change by more from one to the next, but not without a command.</summary>
    [Theory]
    [InlineData("default", FaultCode.ReadingJump, 0.01)]
    [InlineData("inclinometers", FaultCode.ReadingJump, 0.01)]
    [InlineData("module", FaultCode.UncommandedMotion, 0.02)]
    public void AJumpShowsWithTheSensorsNextReading(string sensors, FaultCode code, double within)
    {
        var fault = new ScheduledFault(FaultKind.JumpingReading, Time: 0.505, Joint: 2, Duration: 1);
        Rig rig = Excavator.With(Excavator.Sensors(sensors)).Rig(1.2, fault);
        RaisedFault raised = rig.Run().Fault;
        Assert.Equal(code, raised.Code);
        Assert.InRange(raised.Time - fault.Time, 0, within);
        Assert.Equal(PerJoint.Zeros(), rig.Machine.Plant.Command);
    }

    [Theory]
    [MemberData(nameof(Excavator.SensorKinds), MemberType = typeof(Excavator))]
    public void OneLostFrameIsRiddenThrough(string sensors)
    {
        Rig rig = Excavator.With(Excavator.Sensors(sensors)).Rig(1, new ScheduledFault(FaultKind.LostFrame, 0.5, 1, 9));
        Assert.Null(rig.Run().Fault);
        Assert.Null(rig.Machine.Drives[1].Failure);
    }

    [Fact]
    public void ASilentValveIsAFaultAndClosesByItsOwnTimeout()
    {
        Rig rig = Excavator.Plain.InMotion();
        ((VirtualValve)rig.Machine.Drives[1]).Unplugged = true;
        rig.RunFor(0.19);
        Assert.Equal(FaultCode.None, rig.Node.Sequencer.Fault);
        Assert.True(rig.Machine.Drives[1].Enabled);
        rig.RunFor(0.13);
        Assert.Equal((FaultCode.HeartbeatLost, 1), (rig.Node.Sequencer.Fault, rig.Node.Sequencer.FaultJoint));
        Assert.DoesNotContain(rig.Machine.Drives, valve => valve.Enabled);
    }

    [Fact]
    public void ValvesWhoseReportsGetLostAreAskedForThem()
    {
        Rig rig = Excavator.Plain.InMotion(0.1, BusModel.Timed);
        Array.ForEach(rig.Machine.Drives, valve => ((VirtualValve)valve).ReportInterval = 0);
        var listener = new Sender(rig.Machine.Bus);
        rig.RunFor(1);
        Assert.Equal(FaultCode.None, rig.Node.Sequencer.Fault);
        Assert.Contains("18EAFF7F#13FE00", listener.Heard.Select(frame => frame.ToString()));
    }

    [Fact]
    public void AValveWithAnErrorIsNeverOpened()
    {
        Rig rig = Excavator.Plain.Rig(1);
        rig.RunFor(0.5);
        rig.Machine.Drives[3].Trip();
        rig.Run();
        Assert.Equal((FaultCode.DriveError, 3), (rig.Node.Sequencer.Fault, rig.Node.Sequencer.FaultJoint));
        Assert.Equal(PerJoint.Zeros(), rig.Machine.Plant.LargestCommand);
    }

    [Fact]
    public void TheNodeClaimsItsAddressAndWaitsBeforeItUsesIt()
    {
        Rig rig = Excavator.Plain.Rig(1);
        List<(long Time, BusFrame Frame)> ours = [];
        rig.Machine.Bus.FrameEnded += frame => ours.Add((rig.Machine.Bus.Now, frame));
        rig.RunFor(0.5);
        ours.RemoveAll(sent => !sent.Frame.Extended || (sent.Frame.Id & 0xFF) != 0x7F);
        Assert.Equal("18EEFF7F#8006000000FFFE30", ours[0].Frame.ToString());
        Assert.InRange(ours[1].Time - ours[0].Time, 250 * Clock.Millisecond, 280 * Clock.Millisecond);
        Assert.Contains("0CFE317F#00FF30FFFFFFFFFF", ours.Select(sent => sent.Frame.ToString()));
    }

    /// <summary>On the timed bus, so that the MCP2515's filters have to pass these frames.</summary>
    [Theory]
    [InlineData(0x18EAFF26, 3, 0xEE00UL)]
    [InlineData(0x18EA7F26, 3, 0xEE00UL)]
    [InlineData(OurClaim, 8, 0x30FEFF00_00000681UL)]
    [InlineData(OurClaim, 8, 0xA0000000_00000001UL)]
    public void ARequestOrAWeakerClaimIsAnsweredWithTheClaim(int id, int length, ulong data)
    {
        Rig rig = Excavator.Plain.InMotion(bus: BusModel.Timed);
        var other = new Sender(rig.Machine.Bus);
        other.Send(new BusFrame(id, length, data, Extended: true));
        rig.RunFor(0.1);
        Assert.Single(other.Heard, frame => frame.Id == OurClaim);
        Assert.Equal(FaultCode.None, rig.Node.Sequencer.Fault);
    }

    [Fact]
    public void ALostAddressClosesTheValvesAndThenSilencesTheNode()
    {
        Rig rig = Excavator.Plain.InMotion();
        var other = new Sender(rig.Machine.Bus);
        other.Send(new BusFrame(OurClaim, 8, 0x30FEFF00_0000067F, Extended: true));
        rig.RunFor(0.04);
        Assert.Equal(FaultCode.DriveSetup, rig.Node.Sequencer.Fault);
        Assert.DoesNotContain(rig.Machine.Drives, valve => valve.Enabled);
        Assert.Single(other.Heard, frame => frame.Id == CannotClaim);

        other.Heard.Clear();
        rig.RunFor(1);
        Assert.DoesNotContain(other.Heard, frame => frame.Extended && (frame.Id & 0xFF) == 0x7F);
    }

    [Fact]
    public void AnExtendedFrameIsNeverTakenForADrivesOwn()
    {
        Rig rig = Examples.With(Examples.CubeMarsDrives).InMotion();
        new Sender(rig.Machine.Bus).Send(BusFrame.Of(CanFrame.Extended | 0x18FF0000, 8, 0xFFFF01, -1));
        rig.RunFor(0.05);
        Assert.Equal(FaultCode.None, rig.Node.Sequencer.Fault);
    }
}
