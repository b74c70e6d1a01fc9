using System.Device.Spi;
using DcrCbf.Dynamics;
using DcrCbf.Node;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;
using DcrCbf.Specialiser.Evaluation;
using DcrCbf.Tests.Support;
using Iot.Device.Mcp25xxx;
using Iot.Device.Mcp25xxx.Models;
using Iot.Device.Mcp25xxx.Register;
using Iot.Device.Mcp25xxx.Tests.Register.CanControl;
using TheirDriver = Iot.Device.Mcp25xxx.Mcp2515;

namespace DcrCbf.Tests.Node;

public class Mcp2515Tests
{
    public static IEnumerable<object[]> Runs =>
        from drives in (string[])
            [
                "drives = { gear_ratio = [100, 80, 50, 30], sign = [1, -1, 1, -1], offset = [0.1, 0, -1, 0.3] }",
                Examples.CanOpenDrives,
            ]
        from kind in (string[])
            [
                "",
                "lost_frame",
                "stale_joint",
                "nan_reading",
                "infinite_reading",
                "huge_reading",
                "jumping_reading",
                "silent_joint",
                "drive_error",
            ]
        select new object[]
        {
            kind == ""
                ? drives
                : $"{drives}\nrun.duration = 2\nfault = {{ kind = '{kind}', joint = 'stick', time = 0.955 }}",
            kind is not ("" or "lost_frame"),
        };

    [Theory]
    [InlineData("odrive", 8_000_000, 500_000)]
    [InlineData("canopen", 8_000_000, 500_000)]
    [InlineData("odrive", 16_000_000, 1_000_000)]
    [InlineData("odrive", 16_000_000, 250_000)]
    public void FullSpeedLosesNoFrame(string protocol, int crystal, int bitrate)
    {
        Rig rig = Examples
            .With(
                $"{Examples.Drives(protocol)}\nrun.bus = 'timed'\ncan = {{ crystal = {crystal}, bitrate = {bitrate} }}"
            )
            .Rig(45);
        RunResult result = rig.Run();
        Assert.Equal(
            (true, null, 0, 0),
            (result.Passed, result.Fault, rig.Controller.LostFrames, rig.Node.LostAnswers)
        );
        Assert.IsType<Mcp2515Model>(rig.Controller);
    }

    [Fact]
    public void DrivesThatAnswerAtOnceDoOverflowItOnASlowBoard()
    {
        Scenario scenario = Examples.With(
            "run.bus = 'timed'\ncan = { crystal = 16000000, bitrate = 1000000 }\n"
                + "drives = { protocol = 'canopen', answers = 'sync' }"
        );
        var rig = new Rig(scenario, scenario.File.Run with { Duration = 2 }, timing: BoardTiming.Slowest);
        rig.Run();
        Assert.True(rig.Controller.LostFrames > 0);
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Runs))]
    public void TheChipAndADeepQueueGiveTheSameRun(string changes, bool faulty)
    {
        Scenario scenario = Examples.With(changes);
        (RunResult chip, RunResult queue) = (
            new Rig(scenario, scenario.File.Run, tape: new BoardTape()).Run(),
            scenario.Simulate()
        );
        Assert.All(PerJoint.Indices, i =>
            Assert.Equal(queue.Trace.Series(Signal.Torque, i), chip.Trace.Series(Signal.Torque, i))
        );
        Assert.Equal((faulty, queue.Fault), (chip.Fault is not null, chip.Fault));
    }

    [Theory]
    [InlineData(8_000_000, 125_000)]
    [InlineData(8_000_000, 250_000)]
    [InlineData(8_000_000, 500_000)]
    [InlineData(16_000_000, 125_000)]
    [InlineData(16_000_000, 500_000)]
    [InlineData(16_000_000, 1_000_000)]
    public void TheDriverSetsItsBitRateAndFilters(int crystal, int bitrate)
    {
        (Mcp2515Model chip, Sender other) = Wire(crystal, bitrate);
        ICanPort port = ControllerNode.CreateMcp2515(
            Examples.FullSpeed.Firmware.NodeSettings,
            chip.Connect(),
            Examples.FullSpeed.Rig(1),
            crystal,
            bitrate
        );
        Assert.Equal((CanHealth.Good, bitrate), (port.Check(), chip.ConfiguredBitrate));
        Array.ForEach([0x555, 0x029, 0x20E, 0x681, 0x049], id => other.Ask(id, 8, id, -1));

        (var frame, List<int> received, int before) = (new CanFrame(), [], chip.Transfers);
        while (port.Receive(frame))
        {
            received.Add(frame.Low);
        }

        Assert.Equal([0x029, 0x681], received);
        Assert.Equal(4, chip.Transfers - before);
        Assert.Equal([CanHealth.Overflow, CanHealth.Quiet], [port.Check(), port.Check()]);
    }

    [Theory]
    [InlineData("BusOff", 25)]
    [InlineData("ControllerMissing", 26)]
    [InlineData("CablePulled", 48)]
    public void TheChipComesBackAndTellsWhatHappened(string kind, int code)
    {
        Rig rig = Examples.With("run.bus = 'timed'").Rig(3, new ScheduledFault(Enum.Parse<FaultKind>(kind), 1, 0, 0.5));
        rig.Run();
        Assert.Equal((FaultCode)code, rig.Machine.Report.Status?.Fault);
        Assert.DoesNotContain(rig.Machine.Drives, drive => drive.Enabled);
    }

    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void EveryTransferHasALengthThatTheChipAndTheDmaTakeAsItIs(string protocol)
    {
        Rig rig = Examples
            .With($"{Examples.Drives(protocol)}\nrun.bus = 'timed'")
            .Rig(1, new(FaultKind.CablePulled, 0.2, 0, 0.1), new(FaultKind.ControllerMissing, 0.5, 0, 0.1));
        rig.Run();
        var chip = (Mcp2515Model)rig.Controller;
        Assert.Equal((0, 0), (chip.OverlongInstructions, chip.UnalignedReads));
        Assert.True(chip.Transfers > 1000);
    }

    [Fact]
    public void AChipThatIsAlreadyRunningIsSetUpWithoutItsOldFrames()
    {
        (Mcp2515Model chip, Sender other) = Wire(8_000_000, 500_000);
        ICanPort before = Examples.FullSpeed.Firmware.CreateMcp2515(chip.Connect(), Examples.FullSpeed.Rig(1));
        before.Check();
        Array.ForEach([1, 2, 3], value => other.Ask(0x681, 8, value));
        chip.Fail(busOff: false, missing: false, unplugged: true);
        before.Send(0x00E, 4, 1, 0);

        ICanPort after = Examples.FullSpeed.Firmware.CreateMcp2515(chip.Connect(), Examples.FullSpeed.Rig(1));
        Assert.Equal(CanHealth.Good, after.Check());
        chip.Fail(busOff: false, missing: false);
        Assert.Equal(CanHealth.Quiet, after.Check());
        after.Send(0x009, 0, 0, 0);
        Assert.Equal(["009#"], other.Heard.Select(frame => frame.ToString()));
    }

    [Fact]
    public void AnIndependentDriverSendsAndReceivesThroughTheModel()
    {
        (Mcp2515Model chip, Sender other) = Wire(16_000_000, 500_000);
        using var spi = new ModelDevice(chip);
        using var driver = new TheirDriver(spi);
        driver.Reset();
        Assert.Equal(0x80, driver.Read(Address.CanStat) & 0xE0);
        driver.SetBitrate(FrequencyAndSpeed._16MHz500KBps);
        Assert.Equal(500_000, chip.ConfiguredBitrate);
        driver.EnableRollover();
        driver.SetMode(OperationMode.NormalOperation);

        driver.SendMessage(SendingCanMessage.CreateStandard([0x24, 0x60], [1, 2, 3]));
        driver.LoadTxBuffer(TxBufferAddressPointer.TxB2Sidh, [0xAA, 0xA0, 0, 0, 0x48]);
        driver.RequestToSend(false, false, true);
        Assert.Equal(["123#010203", "555#R8"], other.Heard.Select(frame => frame.ToString()));

        Array.ForEach([1, 2, 3], value => other.Ask(0x123, 2, value));
        Assert.True(driver.ReadStatus().HasFlag(ReadStatusResponse.Rx0If | ReadStatusResponse.Rx1If));
        Assert.Equal(0x80, driver.Read(Address.Eflg));
        Assert.Equal([0x24, 0x60, 0, 0, 2, 1, 0], driver.ReadRxBuffer(RxBufferAddressPointer.RxB0Sidh, 7));
        Assert.Equal([2, 0], Assert.Single(driver.ReadMessages()).GetData());
        driver.BitModify(Address.Eflg, 0xC0, 0);
        Assert.Equal(0, driver.Read(Address.Eflg));
    }

    private static (Mcp2515Model Chip, Sender Other) Wire(int crystal, int bitrate)
    {
        var bus = new VirtualBus(0);
        return (new Mcp2515Model(bus, crystal, bitrate, 0, 0), new Sender(bus));
    }

    private sealed class ModelDevice(Mcp2515Model chip) : SpiDevice
    {
        public override SpiConnectionSettings ConnectionSettings { get; } = new(0);

        public override void Read(Span<byte> buffer) => chip.Transfer(new byte[buffer.Length], buffer);

        public override void Write(ReadOnlySpan<byte> buffer) => chip.Transfer(buffer, new byte[buffer.Length]);

        public override void TransferFullDuplex(ReadOnlySpan<byte> writeBuffer, Span<byte> readBuffer) =>
            chip.Transfer(writeBuffer, readBuffer);
    }
}
