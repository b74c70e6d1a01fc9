using DcrCbf.Control;
using DcrCbf.Control.Laws;
using DcrCbf.IO;
using DcrCbf.Node.Status;
using DcrCbf.Node.Supervision;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

/// <summary>
/// Each fault strikes as boom, stick and bucket run at full speed toward limits that they are about to brake for.
/// </summary>
public class FaultTests
{
    private const double Strike = 0.955;

    /// <summary>The codes that ODrive and the others give, and the longest time until the node reacts, in ms.</summary>
    private static readonly (FaultKind Kind, FaultCode ODrive, FaultCode CanOpen, double Within)[] Expected =
    [
        (FaultKind.HostLost, FaultCode.HostLost, FaultCode.HostLost, 220),
        (FaultKind.EmergencyStop, FaultCode.EmergencyStop, FaultCode.EmergencyStop, 10),
        (FaultKind.Overrun, FaultCode.DeadlineMissed, FaultCode.DeadlineMissed, 20),
        (FaultKind.Overflow, FaultCode.ReceiveOverflow, FaultCode.ReceiveOverflow, 30),
        (FaultKind.SilentJoint, FaultCode.SilentJoint, FaultCode.SilentJoint, 25),
        (FaultKind.StaleJoint, FaultCode.StaleJoint, FaultCode.StaleJoint, 20),
        (FaultKind.NanReading, FaultCode.NonFiniteReading, FaultCode.ReadingOutOfRange, 10),
        (FaultKind.InfiniteReading, FaultCode.NonFiniteReading, FaultCode.ReadingOutOfRange, 10),
        (FaultKind.HugeReading, FaultCode.ReadingOutOfRange, FaultCode.ReadingOutOfRange, 10),
        (FaultKind.JumpingReading, FaultCode.ReadingJump, FaultCode.ReadingJump, 10),
        (FaultKind.DriveError, FaultCode.DriveError, FaultCode.DriveError, 110),
        (FaultKind.DriveReboot, FaultCode.SilentJoint, FaultCode.SilentJoint, 25),
        (FaultKind.Stall, FaultCode.CycleSkipped, FaultCode.CycleSkipped, 35),
        (FaultKind.BusOff, FaultCode.BusOff, FaultCode.BusOff, 10),
        (FaultKind.ControllerMissing, FaultCode.CanControllerMissing, FaultCode.CanControllerMissing, 10),
        (FaultKind.CablePulled, FaultCode.NoAcknowledge, FaultCode.NoAcknowledge, 10),
        (FaultKind.Exception, FaultCode.Exception, FaultCode.Exception, 10),
    ];

    public static IEnumerable<object[]> Cases =>
        from fault in Expected
        from protocol in (string[])["odrive", "canopen", "damiao", "cubemars"]
        from bus in (string[])["Ideal", "Timed"]
        select new object[] { fault.Kind.ToString(), protocol, bus };

    [Theory]
    [MemberData(nameof(Cases))]
    public void AFaultHasItsReactionInTimeAndInsideTheLimits(string kind, string protocol, string bus)
    {
        (FaultKind fault, FaultCode odrive, FaultCode canOpen, double within) = Expected.Single(row =>
            row.Kind.ToString() == kind
        );

        // On the swing, a drive's own failure shows in no reading before its heartbeat tells.
        int joint = fault == FaultKind.DriveError ? 0 : 2;
        Scenario scenario = Examples.With(Examples.Drives(protocol));
        var rig = new Rig(
            scenario,
            scenario.File.Run with
            {
                Duration = 6,
                Bus = Enum.Parse<BusModel>(bus),
                Faults = [new ScheduledFault(fault, Strike, joint, 1e3)],
            }
        );
        RunResult result = rig.Run();

        Assert.All([1, 2, 3], i =>
            Assert.InRange(
                Math.Abs(result.Trace[Signal.Velocity, 95][i]) / scenario.File.Limits.Velocity[i],
                0.85,
                1.05
            )
        );
        Assert.InRange(scenario.File.Limits.Upper[3] - result.Trace[Signal.Position, 95][3], 0, 0.4);
        AssertReaction(rig, result, protocol == "odrive" ? odrive : canOpen, Strike, within + (bus == "Timed" ? 8 : 0));
    }

    /// <summary>How soon the estimate shows a load depends on the observer, so the gains are given.</summary>
    [Theory]
    [InlineData("odrive", "infeasible_time = 0.1, disturbance_limit = 1e6", 27, 150)]
    [InlineData("canopen", "infeasible_time = 0.1, disturbance_limit = 1e6", 27, 150)]
    [InlineData("odrive", "infeasible_time = 1", 28, 120)]
    [InlineData("canopen", "infeasible_time = 1", 28, 120)]
    public void ALoadBeyondTheEnvelopeOnTheBrakingSwingHandsOver(
        string protocol,
        string supervisor,
        int code,
        double within
    )
    {
        Rig rig = Examples
            .With(
                $$"""
                {{Examples.Drives(protocol)}}
                supervisor = { {{supervisor}} }
                controller = { lambda1 = [7, 20, 20, 20], lambda2 = [14, 40, 40, 40], observer_pole = [0.68, 0.4, 0.4, 0.4] }
                brakes.torque = 6e5
                envelope = { disturbance = [7000, 52000, 15000, 1700], disturbance_step = 0 }
                disturbance = { kind = 'step', amplitude = [90000, 0, 0, 0], time = 3 }
                """
            )
            .Rig(8);
        AssertReaction(rig, rig.Run(), (FaultCode)code, 3, within);
    }

    [Theory]
    [InlineData("odrive")]
    [InlineData("canopen")]
    [InlineData("damiao")]
    public void ADriveThatRestartsBetweenTwoPollsIsNoticed(string protocol)
    {
        Rig rig = Examples
            .With(Examples.Drives(protocol))
            .Rig(6, new ScheduledFault(FaultKind.DriveReboot, Strike, 0, 0.002));
        AssertReaction(rig, rig.Run(), FaultCode.DriveReboot, Strike, 10);
    }

    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void TheDrivesWatchdogCoversADeadBoard(string protocol)
    {
        Rig rig = Examples
            .With(Examples.Drives(protocol))
            .Rig(6, new ScheduledFault(FaultKind.DeadBoard, Strike, 0, 1e3));
        RunResult result = rig.Run();
        Assert.Equal(new double[4], result.Trace[Signal.Torque, 101].ToArray());
        Assert.False(result.LimitCrossed);
        Assert.All(rig.Machine.Plant.Velocity, speed => Assert.Equal(0, speed, 1e-3));
    }

    [Theory]
    [InlineData("odrive", "Ideal")]
    [InlineData("odrive", "Timed")]
    [InlineData("canopen", "Ideal")]
    [InlineData("canopen", "Timed")]
    [InlineData("damiao", "Timed")]
    [InlineData("cubemars", "Ideal")]
    public void ASingleLostFrameIsRiddenThrough(string protocol, string bus)
    {
        Scenario scenario = Examples.With(Examples.Drives(protocol));
        RunSetup run = scenario.File.Run with { Duration = 2, Bus = Enum.Parse<BusModel>(bus) };
        var rig = new Rig(scenario, run with { Faults = [new ScheduledFault(FaultKind.LostFrame, Strike, 3, 1e3)] });
        (RunResult result, RunResult whole) = (rig.Run(), new Rig(scenario, run).Run());
        Assert.Equal((null, 1), (result.Fault, rig.Node.LostAnswers));
        Assert.InRange(
            result
                .Trace.Series(Signal.Position, 3)
                .Zip(whole.Trace.Series(Signal.Position, 3), (a, b) => Math.Abs(a - b))
                .Max(),
            0,
            1e-3
        );
    }

    [Theory]
    [InlineData(2e-4f, 21)]
    [InlineData(0f, -1)]
    public void AFrozenCreepIsNoticedThoughItAgreesWithThePrediction(float speed, int cycle)
    {
        var expected = new JointState { Position = 1, Velocity = speed };
        var monitor = new ReadingMonitor(
            Examples.FullSpeed.Firmware.NodeSettings.Axes[0],
            expected,
            period: 0.01f,
            DriveCommand.Torque
        );
        FaultCode[] verdicts = [.. Enumerable.Range(0, 100).Select(_ => monitor.CheckInMotion(1, speed))];
        Assert.Equal(cycle, Array.IndexOf(verdicts, FaultCode.StaleJoint));
    }

    private static void AssertReaction(
        Rig rig,
        RunResult result,
        FaultCode code,
        double struck,
        double withinMilliseconds
    )
    {
        Assert.Equal(code, result.Fault?.Code);
        Assert.InRange(1000 * (result.Fault.Time - struck), 0, withinMilliseconds);
        Assert.False(result.LimitCrossed, result.Clearance.Show());
        Assert.Equal(NodeState.Fault, rig.Node.Sequencer.State);
        Assert.All(rig.Machine.Plant.Velocity, speed => Assert.Equal(0, speed, 0.01));

        // While the state is known the filter holds the arm, except after an emergency stop, which ends on the brakes.
        bool holds = code < FaultCode.SilentJoint && code != FaultCode.EmergencyStop;
        Assert.Equal(holds, rig.Node.Sequencer.BrakesReleased);
        Assert.All(rig.Machine.Drives, drive => Assert.Equal(holds, drive.Enabled));
        int justAfter = (int)(result.Fault.Time / 0.01) + 7;
        Assert.Equal(code < FaultCode.SilentJoint, result.Trace[Signal.Torque, justAfter][1] != 0);
    }
}
