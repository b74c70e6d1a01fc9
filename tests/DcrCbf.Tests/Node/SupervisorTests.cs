using DcrCbf.Cli.Output;
using DcrCbf.Node;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

public class SupervisorTests
{
    public static TheoryData<string> Protocols => Examples.Protocols;

    [Theory]
    [MemberData(nameof(Protocols))]
    public void AHostThatKeepsArmingAndJoggingAcrossAResetMovesNothing(string protocol)
    {
        var bench = new Bench(protocol);
        bench.Repeat(5, () => bench.Send(bench.Encoder.Command(HostCommand.Arm), bench.Encoder.Jog([1, 1, 1, 1])));
        Assert.Equal(NodeState.Idle, bench.Status.State);
        Assert.Equal(new double[4], bench.Rig.Machine.Plant.LargestCommand);
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void ItArmsRunsStopsFaultsAndClearsOnlyWhenTold(string protocol)
    {
        var bench = new Bench(protocol);
        Assert.Equal(NodeState.Idle, bench.After(2).State);
        Assert.Equal((NodeState.Armed, false), (bench.After(1, HostCommand.Arm).State, bench.Status.BrakesReleased));
        bench.Jog(1, 0.3);
        Assert.Equal(NodeState.Running, bench.Status.State);
        Assert.Equal(0.3, bench.Rig.Machine.Plant.Velocity[3], 0.01);
        Assert.Equal(NodeState.Stopping, bench.After(0.02, HostCommand.Stop).State);
        Assert.Equal((NodeState.Idle, false), (bench.After(1).State, bench.Status.DrivesEnabled));

        bench.After(1, HostCommand.Arm);
        bench.Jog(0.5, -0.3);
        Assert.Equal((NodeState.Fault, FaultCode.HostLost), (bench.After(2).State, bench.Status.Fault));
        bench.After(0.1, HostCommand.None);
        bench.After(0.1, HostCommand.Arm);
        bench.Jog(0.5, 1);
        Assert.Equal(NodeState.Fault, bench.Status.State);
        Assert.Equal(0, bench.Rig.Machine.Plant.Velocity[3], 0.01);
        Assert.Equal((NodeState.Idle, FaultCode.None), (bench.After(2, HostCommand.Clear).State, bench.Status.Fault));
    }

    [Theory]
    [MemberData(nameof(Protocols))]
    public void ADriveErrorIsClearedAndTheArmRunsAgain(string protocol)
    {
        var bench = new Bench(protocol);
        bench.After(2);
        bench.After(1, HostCommand.Arm);
        bench.Rig.Machine.Drives[1].Trip();
        Assert.Equal((FaultCode.DriveError, 1), (bench.After(0.5).Fault, bench.Status.FaultJoint));
        bench.After(3, HostCommand.Clear);
        bench.After(1, HostCommand.Arm);
        bench.Jog(1, 0.3);
        Assert.Equal(0.3, bench.Rig.Machine.Plant.Velocity[3], 0.01);
    }

    [Fact]
    public void APressedEmergencyStopCannotBeCleared()
    {
        var bench = new Bench("odrive");
        bench.Rig.Machine.BoardFault(FaultKind.EmergencyStop, true);
        Assert.Equal(FaultCode.EmergencyStop, bench.After(3, HostCommand.Clear).Fault);
        bench.Rig.Machine.BoardFault(FaultKind.EmergencyStop, false);
        Assert.Equal(NodeState.Fault, bench.After(1, HostCommand.None).State);
        Assert.Equal(NodeState.Idle, bench.After(2, HostCommand.Clear).State);
    }

    [Fact]
    public void ABadChecksumOrAStuckCounterIsRejected()
    {
        var bench = new Bench("odrive");
        bench.After(2);
        BusFrame arm = bench.Encoder.Command(HostCommand.Arm),
            jog = bench.Encoder.Jog([0, 0, 0, 0.1]);
        bench.Send(arm with { Data = arm.Data ^ 1UL << 60 });
        Assert.Equal((NodeState.Idle, 1), (bench.After(0.5).State, bench.Status.Rejected));
        bench.After(1, HostCommand.Arm);
        bench.Repeat(1, () => bench.Send(jog));
        Assert.Equal(FaultCode.HostLost, bench.Status.Fault);
    }

    [Fact]
    public void AMissingDriveIsNamedAtBoot()
    {
        var bench = new Bench("canopen");
        bench.Rig.Machine.Drives[2].Failure = FaultKind.SilentJoint;
        Assert.Equal((FaultCode.SilentJoint, 2), (bench.After(11).Fault, bench.Status.FaultJoint));
    }

    [Fact]
    public void ADriveWithAnotherRatedTorqueIsRefused()
    {
        var machine = new Machine(
            Examples.With("drives = { protocol = 'canopen', rated_torque = 1e5 }"),
            Examples.FullSpeed.File.Run,
            keepTrace: false,
            hosted: false
        );
        Scenario flashed = Examples.With("drives.protocol = 'canopen'");
        ControllerNode node = flashed.Firmware.CreateNode(new QueuedPort(machine.Bus, 0), flashed.Rig(1));
        for (int cycle = 0; cycle < 50; cycle++, machine.Bus.RunUntil(cycle * machine.Period))
        {
            node.Cycle();
        }

        Assert.Equal(FaultCode.DriveSetup, node.Sequencer.Fault);
    }

    [Fact]
    public void TelemetryTellsBarriersEstimateTimingAndConfiguration()
    {
        Scenario scenario = Examples.With(
            "run.bus = 'timed'\ndisturbance = { kind = 'step', amplitude = [0, 20000, 0, 0] }"
        );
        Rig rig = scenario.Rig(12);
        rig.Run();
        NodeReport report = rig.Machine.Report;
        Assert.Equal(
            "boom lower, swing upper, stick upper, bucket upper",
            Wording.Barriers(report.Status.Value, scenario.Arm)
        );
        Assert.Equal(20000, report.DisturbanceEstimate[1], 100.0);
        Assert.Equal(0.57, report.Position[3], 1e-3);
        Assert.InRange(report.MeanCycleMicroseconds, 3000, report.WorstCycleMicroseconds);
        Assert.Equal(scenario.Firmware.NodeSettings.ConfigurationHash, report.ConfigurationHash);
        Assert.NotEqual(Examples.FullSpeed.Firmware.NodeSettings.ConfigurationHash, report.ConfigurationHash);
    }

    [Fact]
    public void ThePacerNeitherDriftsNorCatchesUpAcrossTheClocksWrap()
    {
        const int Start = int.MaxValue - 25_000;
        var pacer = new Pacer(10_000, Start);
        int[] times = [0, 9_999, 10_700, 19_999, 20_000, 55_000, 56_000, 60_000];
        Assert.Equal([0, 10_700, 20_000, 55_000, 60_000], times.Where(time => pacer.Due(unchecked(Start + time))));
    }

    /// <summary>A rig whose host is the test.</summary>
    private sealed class Bench
    {
        private readonly Sender sender;

        public Bench(string protocol)
        {
            Scenario scenario = Examples.With(Examples.Drives(protocol));
            Rig = new Rig(scenario, scenario.File.Run, keepTrace: false, hosted: false);
            (Encoder, sender) = (new HostEncoder(scenario.Firmware.NodeSettings), new Sender(Rig.Machine.Bus));
        }

        public Rig Rig { get; }

        public HostEncoder Encoder { get; }

        public NodeStatus Status => Rig.Machine.Report.Status.Value;

        public void Send(params BusFrame[] frames) => Array.ForEach(frames, sender.Send);

        public NodeStatus After(double seconds, HostCommand? command = null)
        {
            Send(command is { } given ? [Encoder.Command(given)] : []);
            Rig.RunFor(seconds);
            return Status;
        }

        public void Jog(double seconds, double bucket) => Repeat(seconds, () => Send(Encoder.Jog([0, 0, 0, bucket])));

        public void Repeat(double seconds, Action send)
        {
            for (int cycle = 0; cycle < seconds * 100; cycle++)
            {
                send();
                Rig.Cycle();
            }
        }
    }
}
