using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Native;

/// <summary>The hand-written task, pins and TWAI port with the generated C, in a loop with the simulated machine.</summary>
[Trait(Category.Name, Category.Slow)]
public class BoardTests(BoardImage image) : IClassFixture<BoardImage>
{
    // Places in dcrcbf_counter.
    private const int Cycles = 0;
    private const int BusOffs = 1;
    private const int LostFrames = 2;
    private const int SendFailures = 4;

    private Scenario Scenario => image.Scenario;

    [SkippableFact]
    public void OnTheTimedBusItMovesTheArmAsTheSimulationDoes()
    {
        RunSetup run = Scenario.File.Run with { Duration = 0.6, Bus = BusModel.Timed };
        using var board = new VirtualEsp32(Scenario, run, image.Program());
        List<int> identifiers = [];
        board.Machine.Bus.FrameEnded += frame => identifiers.Add(frame.Id);
        Assert.True(board.RunUntil(() => board.Machine.Finished));

        var rig = new Rig(Scenario, run);
        rig.Run();
        Assert.Equal(rig.Machine.Plant.Position, board.Machine.Plant.Position, (x, y) => Math.Abs(x - y) < 2e-3);
        Assert.True(Math.Abs(board.Machine.Plant.Position[3] - run.Start[3]) > 0.02);
        Assert.Equal(
            (NodeState.Running, 0),
            (board.Machine.Report.Status?.State, board.Machine.Report.Status?.LostFrames)
        );
        Assert.InRange(board.Counters[Cycles] - board.Machine.Bus.Now / board.Machine.Period, -1, 0);
        Assert.InRange(board.SignsOfLife - board.Counters[Cycles], 0, 1);

        // It starts once, and the application cannot send while the cycle owns the port.
        Assert.Equal("0, then 8", board.Printed.First());
        Assert.DoesNotContain(0x123, identifiers);
    }

    [SkippableFact]
    public void ValvesAreReachedByIdentifiersOf29Bits()
    {
        using var valves = new BoardImage(NativeParityTests.Valves);
        RunSetup run = valves.Scenario.File.Run with { Duration = 1 };
        using var board = new VirtualEsp32(valves.Scenario, run, valves.Program());
        Assert.True(board.RunUntil(() => board.Machine.Finished));
        Assert.Equal(NodeState.Running, board.Machine.Report.Status?.State);
        Assert.InRange(board.Machine.Plant.Position[3] - run.Start[3], 0.02, 2);
    }

    [SkippableTheory]
    [InlineData(FaultKind.BusOff, FaultCode.BusOff, BusOffs)]
    [InlineData(FaultKind.CablePulled, FaultCode.NoAcknowledge, SendFailures)]
    [InlineData(FaultKind.Overflow, FaultCode.ReceiveOverflow, LostFrames)]
    [InlineData(FaultKind.EmergencyStop, FaultCode.EmergencyStop, Cycles)]
    public void AFaultIsCountedStopsTheArmAndIsToldOnceTheBusIsBack(FaultKind kind, FaultCode code, int counter)
    {
        using VirtualEsp32 board = Moving(new ScheduledFault(kind, Time: 0.1, Joint: 0, Duration: 0.2));
        Assert.Equal(0, board.Counters[BusOffs] + board.Counters[LostFrames] + board.Counters[SendFailures]);
        board.RunFor(1.5);
        Assert.Equal((NodeState.Fault, code), (board.Machine.Report.Status?.State, board.Machine.Report.Status?.Fault));

        // After an overflow the filter goes on holding the arm.
        Assert.Equal((kind == FaultKind.Overflow, false), (board.BrakesOpen, board.Bitten));
        Assert.InRange(board.Counters[counter], 1, int.MaxValue);

        // No torque from before the fault goes out after it.
        Assert.InRange(board.Twai.LongestWait, 0, 2 * board.Machine.Period);
    }

    [SkippableFact]
    public void APressBetweenTwoCyclesIsNotMissed()
    {
        using VirtualEsp32 board = Moving(new ScheduledFault(FaultKind.EmergencyStop, 0.103, 0, Duration: 0.002));
        board.RunFor(0.2);
        Assert.Equal(FaultCode.EmergencyStop, board.Machine.Report.Status?.Fault);
    }

    [SkippableFact]
    public void OtherPeoplesFramesAreTakenBetweenTheCycles()
    {
        using VirtualEsp32 board = Moving();
        for (int slice = 0; slice < 40; slice++)
        {
            for (int frame = 0; frame < 40; frame++)
            {
                board.Twai.Receive(new BusFrame(0x7A0, 8, 0, Remote: frame % 3 == 0, Extended: frame % 2 == 0));
            }

            board.RunFor(0.00125);
        }

        board.RunFor(0.2);
        Assert.Equal((NodeState.Running, 0), (board.Machine.Report.Status?.State, board.Counters[LostFrames]));
    }

    [SkippableTheory]
    [InlineData(30, false)]
    [InlineData(60, true)]
    public void ALateCycleIsLeftToTheNodeAndAHungOneToTheWatchdog(int milliseconds, bool bites)
    {
        using VirtualEsp32 board = Moving();
        board.Hang = milliseconds * Clock.Millisecond;
        Assert.True(board.RunUntil(() => !board.BrakesOpen));
        Assert.Equal(bites, board.Bitten);
        board.RunFor(0.3);
        Assert.False(board.BrakesOpen);
        Assert.NotEqual(FaultCode.None, board.Machine.Report.Status?.Fault);
    }

    [SkippableFact]
    public void AfterTheWatchdogsRestartTheNodeSaysSoAndStaysParkedThroughADeployment()
    {
        using var board = new VirtualEsp32(Scenario, Scenario.File.Run, image.Program()) { Bitten = true };
        board.RunFor(0.5);
        Assert.Equal(FaultCode.HungCycle, board.Machine.Report.Status?.Fault);

        board.Bitten = false;
        board.Hang = Clock.Second;
        board.RunFor(2);
        Assert.False(board.Bitten || board.BrakesWereOpen);
    }

    /// <summary>Only with its port open can a refused board say so on the bus.</summary>
    [SkippableTheory]
    [InlineData(1, null, null, 1, true)]
    [InlineData(null, 36, null, 3, false)]
    [InlineData(null, 200, null, 3, false)]
    [InlineData(null, null, 750_000, 4, false)]
    public void ASetUpThatDoesNotFitTheImageRunsNoCycle(int? hash, int? brakePin, int? bitrate, int result, bool speaks)
    {
        using var board = new VirtualEsp32(Scenario, Scenario.File.Run, image.Program(hash, brakePin, bitrate));
        List<BusFrame> frames = [];
        board.Machine.Bus.FrameEnded += frames.Add;
        Assert.False(board.RunUntil(() => board.BrakesWereOpen || board.Counters[Cycles] > 0));
        Assert.Equal($"{result}, then 8", board.Printed.First());
        Assert.Equal(speaks ? [BusFrame.Of(0x123, 8, 1, 2)] : [], frames);
    }

    private VirtualEsp32 Moving(params ScheduledFault[] faults)
    {
        var board = new VirtualEsp32(Scenario, Scenario.File.Run with { Faults = faults }, image.Program());
        Assert.True(
            board.RunUntil(() =>
                board.Machine.Report.Status is { State: NodeState.Running, BrakesReleased: true }
                || board.Machine.Finished
            )
        );
        Assert.True(board.BrakesOpen);
        return board;
    }
}
