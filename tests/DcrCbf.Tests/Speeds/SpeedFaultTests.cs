using DcrCbf.Dynamics;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Node;
using DcrCbf.Tests.Support;
using DcrCbf.Tests.Valves;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Speeds;

/// <summary>The excavator's joints set out at time 0, and are all told to turn round at 1.5 s.</summary>
public class SpeedFaultTests
{
    private const string Lock = "brakes = { close_time = 0.08 }";
    private const string Feedback = "spool_feedback = true";
    private const int Stick = 2;

    [Theory]
    [InlineData("", FaultCode.UncommandedMotion, 1.2)]
    [InlineData(Feedback, FaultCode.StuckSpool, 0.25)]
    [InlineData(Feedback + "\nsign = -1", FaultCode.StuckSpool, 0.25)]
    public void AStuckSpoolIsNoticedOnceItShouldCloseAndTheLockStopsIt(string drives, FaultCode code, double within)
    {
        const double Reversal = 1.5;
        Rig rig = Excavator.Borrowing(Lock, drives).Rig(6, new ScheduledFault(FaultKind.StuckSpool, 1.3, 3, 99));
        RunResult result = rig.Run();
        Assert.Equal((code, 3), (result.Fault.Code, result.Fault.Joint));
        Assert.InRange(result.Fault.Time, 1.3, Reversal + within);
        Assert.Equal(0, rig.Machine.Plant.Velocity[3], 0.02);
    }

    [Theory]
    [InlineData(0.01, 0)]
    [InlineData(0.035, 0)]
    [InlineData(0.01, 0.05)]
    public void AHealthySpoolIsNotTakenForStuckUnderAShakenJoystick(double latency, double actuatorLag)
    {
        ScenarioFile file = Excavator.Read($"plant = {{ actuator_lag = {actuatorLag} }}", Feedback);
        var scenario = new Scenario(file with { Latency = latency }, Excavator.Plain.Tuning);
        Rig rig = scenario.InMotion(0.1);
        rig.Machine.Host.Muted = true;
        var encoder = new HostEncoder(scenario.Firmware.NodeSettings);
        var sender = new Sender(rig.Machine.Bus);
        for (int move = 0; move < 40; move++)
        {
            sender.Send(encoder.Jog([0, 0, 0, move % 2 == 0 ? 0.7 : -0.7]));
            rig.RunFor(0.03 + 0.01 * (move % 13));
        }

        Assert.Equal(FaultCode.None, rig.Node.Sequencer.Fault);
        Assert.InRange(rig.Machine.Plant.LargestCommand[3], 0.4, 1);
    }

    [Fact]
    public void CheckWarnsOfWhatAStuckSpoolNeeds()
    {
        Assert.Contains("spool_feedback = true", Assert.Single(Warnings(Lock, "")), StringComparison.Ordinal);
        Assert.Contains("nothing stops", Assert.Single(Warnings("", Feedback)), StringComparison.Ordinal);
        Assert.Empty(Warnings(Lock, Feedback));

        static IEnumerable<string> Warnings(string tables, string drives) =>
            new NeutralCheck(Excavator.Read(tables, drives), (Tuning.SpeedTuning)Excavator.Plain.Tuning)
                .StuckSpool()
                .Where(finding => finding.Outcome == Outcome.Warn)
                .Select(finding => finding.Text);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AJointThatRunsTheWrongWayIsStopped(bool onValves)
    {
        Scenario scenario = onValves ? Excavator.Plain : SpeedDriveTests.With("");
        Rig rig = scenario.Rig(1.4, new ScheduledFault(FaultKind.WrongWay, 0, Stick, 99));
        RunResult result = rig.Run();
        Assert.Equal((FaultCode.UncommandedMotion, Stick), (result.Fault.Code, result.Fault.Joint));
        double strayed = Math.Abs(rig.Machine.Plant.Position[Stick] - scenario.File.Run.Start[Stick]);
        Assert.InRange(strayed, 0, 0.1 * scenario.File.Limits.Range(Stick));
        Assert.DoesNotContain(rig.Machine.Drives, drive => drive.Enabled);
    }

    [Fact]
    public void ASensorThatFreezesInMotionIsNoticedWithinFiveCycles()
    {
        RunResult result = Excavator.Plain.Run(1, new ScheduledFault(FaultKind.StaleJoint, 0.8, Stick, 99));
        Assert.Equal((FaultCode.StaleJoint, Stick), (result.Fault.Code, result.Fault.Joint));
        Assert.InRange(result.Fault.Time, 0.8, 0.85);
    }

    [Fact]
    public void ASensorThatFreezesAtRestKeepsTheLimitsAndIsNoticedOnceBothWaysWereTried()
    {
        RunResult result = Excavator.Plain.Run(6, new ScheduledFault(FaultKind.StaleJoint, 0, Stick, 99));
        Assert.Equal((FaultCode.StaleJoint, Stick), (result.Fault.Code, result.Fault.Joint));
        Assert.InRange(result.Fault.Time, 1.5, 4);
        Assert.InRange(result.Clearance[Stick], 0, 1);
    }

    /// <summary>The reading then keeps the barrier of the first limit pushing, and the other barrier has to stop it.</summary>
    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("servo-arm", 1)]
    [InlineData("servo-arm", -1)]
    [InlineData("hydraulic-excavator", 1)]
    [InlineData("hydraulic-excavator", -1)]
    public void ASensorThatFreezesAtOneLimitKeepsTheOther(string example, int side)
    {
        Scenario scenario = Examples.With("", example);
        var limits = scenario.File.Limits;
        foreach (int joint in PerJoint.Indices)
        {
            double[] start = [.. scenario.File.Run.Start];
            double[] target = [.. start];
            double inside = 0.5 * limits.Range(joint) - scenario.Tuning.Settings.Joints[joint].Margin;
            start[joint] = limits.Middle(joint) + side * inside;
            target[joint] = limits.Middle(joint) - side * limits.Range(joint);
            RunSetup run = scenario.File.Run with
            {
                Start = start,
                Duration = 40,
                Reference = Reference.Stepping([0, 0.5], [start, target]),
                Faults = [new ScheduledFault(FaultKind.StaleJoint, 0, joint, 99)],
            };
            Assert.InRange(new Rig(scenario, run, keepTrace: false).Run().Clearance[joint], 0, 1);
        }
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void LettingGoOfFullLeversIsNoFault()
    {
        Scenario scenario = Examples.With("", "hydraulic-excavator");
        for (int sides = 0; sides < 1 << PerJoint.Count; sides++)
        {
            double[] levers = PerJoint.Of(i => ((sides >> i & 1) == 0 ? -1 : 1) * scenario.File.Limits.Velocity[i]);
            RunSetup run = scenario.File.Run with
            {
                Duration = 3,
                Quantity = Quantity.Velocity,
                Reference = Reference.Stepping([0, 1], [levers, PerJoint.Zeros()]),
            };
            Assert.Null(new Rig(scenario, run, keepTrace: false).Run().Fault);
        }
    }

    [Fact]
    public void ACylinderThatStallsIsNoFault()
    {
        double[] soil = PerJoint.Of(i => i == Stick ? 2 * Excavator.Plain.File.Limits.Effort[i] : 0);
        Scenario scenario = Excavator.Borrowing($"plant = {{ stiction = [{string.Join(", ", soil)}] }}", Feedback);
        Rig rig = scenario.Rig(1.45);
        Assert.Null(rig.Run().Fault);
        Assert.Equal(scenario.File.Run.Start[Stick], rig.Machine.Plant.Position[Stick], 0.01);
        Assert.InRange(rig.Machine.Plant.LargestCommand[Stick], 0.5, 1);
    }

    [Fact]
    public void ATorqueOnTheBusIsRefusedWithAFaultOfItsOwn()
    {
        Rig rig = Excavator.Plain.InMotion();
        var encoder = new HostEncoder(Excavator.Plain.Firmware.NodeSettings);
        new Sender(rig.Machine.Bus).Send(encoder.Torque([1, 1, 1, 1]));
        rig.RunFor(0.02);
        Assert.Equal((FaultCode.TorqueRefused, 1), (rig.Node.Sequencer.Fault, rig.Node.Rejected));
        rig.RunFor(2);
        Assert.Equal(new float[PerJoint.Count], rig.Node.Law.Command);
    }
}
