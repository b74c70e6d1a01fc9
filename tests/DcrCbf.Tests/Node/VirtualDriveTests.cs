using DcrCbf.Node.Settings;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

/// <summary>The virtual drives must refuse what real ones do, or the firmware's start-up would go untested.</summary>
public class VirtualDriveTests
{
    [Fact]
    public void AnODriveTakesTorqueOnlyInTorqueControlAndArmsOnlyWithoutError()
    {
        (Machine machine, Sender test) = Start("");
        int torque = BitConverter.SingleToInt32Bits(5);
        test.Ask(0x00E, 4, torque);
        test.Ask(0x007, 4, 8);
        Assert.Equal((true, 0), (machine.Drives[0].Enabled, machine.Plant.LargestCommand[0]));
        test.Ask(0x00B, 8, 1, 1);
        Assert.Equal(5, machine.Plant.LargestCommand[0]);

        machine.Bus.RunUntil(machine.Bus.Now + 60_000_000);
        test.Ask(0x007, 4, 8);
        Assert.False(machine.Drives[0].Enabled);
    }

    [Theory]
    [InlineData(0x011A0023, 0x60640020, 0x06010000)]
    [InlineData(0x0060602F, 8, 0x06090030)]
    [InlineData(0x00606023, 10, 0x06070010)]
    [InlineData(0x0060412B, 0, 0x06010002)]
    [InlineData(0x00123440, 0, 0x06020000)]
    public void ACanOpenDriveAbortsABadSdo(int head, int value, int abort)
    {
        BusFrame answer = Assert.Single(Start("drives.protocol = 'canopen'").Test.Ask(0x601, 8, head, value));
        Assert.Equal((0x581, 0x80, abort), (answer.Id, answer.Low & 0xFF, answer.High));
    }

    [Fact]
    public void ACanOpenDriveEnablesOnlyThroughItsStateMachineAndWhenOperational()
    {
        (Machine machine, Sender test) = Start("drives.protocol = 'canopen'");
        bool After(params int[] words)
        {
            Array.ForEach(words, word => test.Ask(0x201, 2, word));
            return machine.Drives[0].Enabled;
        }

        Assert.False(After(6, 7, 15));
        test.Ask(0, 2, 0x0101);
        Assert.False(After(15));
        Assert.True(After(6, 7, 15));
    }

    [Fact]
    public void TheLowerIdentifierWinsTheBusAndFramesTakeTime()
    {
        var bus = new VirtualBus(2000);
        (Sender first, Sender second, List<(int, long)> seen) = (new(bus), new(bus), []);
        bus.FrameEnded += frame => seen.Add((frame.Id, bus.Now));
        first.Send(BusFrame.Of(0x200, 8, 0));
        second.Send(BusFrame.Of(0x100, 0, 0));
        bus.RunUntil(1_000_000);
        Assert.Equal([(0x100, 110_000), (0x200, 380_000)], seen);
    }

    private static (Machine Machine, Sender Test) Start(string changes)
    {
        var machine = new Machine(Examples.With(changes), Examples.FullSpeed.File.Run, keepTrace: false, hosted: false);
        machine.Bus.RunUntil(machine.Scenario.Drives.Protocol == DriveProtocol.ODrive ? 5_000_000 : 100_000_000);
        return (machine, new Sender(machine.Bus));
    }
}
