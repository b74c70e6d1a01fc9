using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

/// <summary>The four axes boot together, so their heartbeats come in a burst. The bus is timed.</summary>
public class ODriveHeartbeatTests
{
    /// <summary>The times that docs/faults.md gives, with its 8 ms for the timed bus. In s.</summary>
    private const double TripTime = 0.118;
    private const double LossTime = 0.218;

    private const int Phases = 20;

    /// <summary>Its identifier loses to the others', and its trip shows in no reading of an arm at rest.</summary>
    private const int LastInBurst = 0;

    [Theory]
    [InlineData("firmware = '0.5.6'", "")]
    [InlineData("firmware = '0.6'", "")]
    [InlineData("firmware = '0.5.6'", "can = { crystal = 16000000, bitrate = 1000000 }")]
    public void ATripIsNoticedInTimeAtEveryPhaseAndNothingElseIs(string firmware, string can)
    {
        int overflowing = 0;
        for (int phase = 0; phase < Phases; phase++)
        {
            Rig rig = RunningRig(firmware, can, phase);
            rig.RunFor(0.5);
            Assert.Equal((phase, FaultCode.None), (phase, rig.Node.Sequencer.Fault));
            overflowing += rig.Controller.LostFrames > 0 ? 1 : 0;

            RunUntilJustAfterAHeartbeat(rig);
            rig.Machine.Drives[LastInBurst].Trip();
            AssertFault(rig, FaultCode.DriveError, TripTime);
        }

        Assert.InRange(overflowing, 1, Phases - 1);
    }

    [Theory]
    [InlineData("can.bitrate = 250000")]
    [InlineData("can = { crystal = 16000000, bitrate = 1000000 }")]
    public void TheAdvisedHeartbeatRatesRunAtEveryPhaseOnTheSlowestAndFastestBus(string can)
    {
        for (int phase = 0; phase < Phases; phase++)
        {
            Rig rig = RunningRig("firmware = '0.6'", can, phase, rates: [79, 83, 89, 97]);
            rig.RunFor(1);
            Assert.Equal((phase, FaultCode.None), (phase, rig.Node.Sequencer.Fault));
        }
    }

    [Fact]
    public void ATripIsNoticedInTimeThoughItsHeartbeatIsTheFirstToBeLost()
    {
        Rig rig = RunningRig("firmware = '0.5.6'", "", phase: 0);
        RunUntilJustAfterAHeartbeat(rig);
        Axis(rig).HeartbeatInterval = 0;
        Axis(rig).Trip();
        AssertFault(rig, FaultCode.DriveError, TripTime);
    }

    [Theory]
    [InlineData("firmware = '0.5.6'")]
    [InlineData("firmware = '0.6'")]
    public void AHeartbeatThatStopsIsAFault(string firmware)
    {
        Rig rig = RunningRig(firmware, "", phase: 16);
        RunUntilJustAfterAHeartbeat(rig);
        Axis(rig).HeartbeatInterval = 0;
        AssertFault(rig, FaultCode.HeartbeatLost, LossTime);

        Assert.Equal(0, rig.Controller.LostFrames);
        rig.RunFor(0.2);
        Assert.False(rig.Node.Sequencer.BrakesReleased);
        Assert.All(rig.Machine.Drives, drive => Assert.False(drive.Enabled));
    }

    [Fact]
    public void OneMissingHeartbeatIsRiddenThrough()
    {
        Rig rig = RunningRig("firmware = '0.5.6'", "", phase: 16);
        Axis(rig).HeartbeatInterval = 2 * VirtualODrive.HeartbeatPeriod;
        RunUntilJustAfterAHeartbeat(rig);
        Axis(rig).HeartbeatInterval = VirtualODrive.HeartbeatPeriod;
        rig.RunFor(0.5);
        Assert.Equal(FaultCode.None, rig.Node.Sequencer.Fault);
    }

    private static VirtualODrive Axis(Rig rig) => (VirtualODrive)rig.Machine.Drives[LastInBurst];

    private static Rig RunningRig(string firmware, string can, int phase, int[] rates = null)
    {
        Scenario scenario = Examples.With(
            $$"""
            drives = { node_id = [3, 2, 1, 0], {{firmware}} }
            reference = { kind = 'steps', times = [0], targets = [[0, 0.2, -1.6, -0.9]] }
            disturbance = { kind = 'cosine', amplitude = [0, 52000, 15000, 1700], rate = 2 }
            {{can}}
            """
        );
        var rig = new Rig(scenario, scenario.File.Run with { Bus = BusModel.Timed }, keepTrace: false);
        foreach ((int joint, VirtualODrive drive) in rig.Machine.Drives.Cast<VirtualODrive>().Index())
        {
            drive.HeartbeatInterval = (rates?[joint] ?? 100) * Clock.Millisecond;
            drive.Reboot(rig.Machine.Period * (Phases + phase) / Phases);
        }

        rig.RunFor(1.8);
        Assert.Equal((phase, NodeState.Running), (phase, rig.Node.Sequencer.State));
        return rig;
    }

    /// <summary>The worst time for a trip: to the end of the cycle in which the axis sends one.</summary>
    private static void RunUntilJustAfterAHeartbeat(Rig rig)
    {
        var listener = new Sender(rig.Machine.Bus);
        while (!listener.Heard.Any(frame => frame.Id == 0x061))
        {
            rig.Cycle();
        }
    }

    /// <summary>The time counts from the start of the last cycle, which is before the heartbeat in it.</summary>
    private static void AssertFault(Rig rig, FaultCode expected, double within)
    {
        double since = rig.Machine.Plant.RunTime(rig.Machine.Bus.Now - rig.Machine.Period);
        rig.RunFor(within);
        RaisedFault fault = rig.Machine.Recorder.Result().Fault;
        Assert.Equal((expected, LastInBurst), (fault?.Code, rig.Node.Sequencer.FaultJoint));
        Assert.InRange(fault.Time - since, 0, within);
    }
}
