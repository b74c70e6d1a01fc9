using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

/// <summary>On the timed bus, where the chip's model counts its failed attempts to send.</summary>
public class PulledCableTests
{
    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void ItIsNamedAtEveryPhaseOfTheCycleAfterOneWait(string protocol)
    {
        // Once for the transmit buffers and once for an answer.
        const int WaitMicroseconds = 2160 + 1200;
        Rig undisturbed = Timed(protocol).Rig(0.5);
        undisturbed.Run();
        foreach (double time in Enumerable.Range(0, 20).Select(step => 0.2 + 0.001 * step))
        {
            Rig rig = Timed(protocol).Rig(0.5, new ScheduledFault(FaultKind.CablePulled, time, 0, 1e3));
            RunResult result = rig.Run();
            Assert.Equal(FaultCode.NoAcknowledge, result.Fault?.Code);
            Assert.InRange(result.Fault.Time - time, 0, 0.018);
            Assert.InRange(rig.Node.Timer.Worst, 0, undisturbed.Node.Timer.Worst + WaitMicroseconds);
            Assert.False(rig.Node.Sequencer.BrakesReleased);
            Assert.DoesNotContain(rig.Machine.Drives, drive => drive.Enabled);
        }
    }

    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void ABusThatComesUpAfterTheBoardIsNoFault(string protocol)
    {
        Rig rig = Timed(protocol).Rig(0.5);
        rig.Machine.BoardFault(FaultKind.CablePulled, true);
        rig.RunFor(2);
        rig.Machine.BoardFault(FaultKind.CablePulled, false);
        RunResult result = rig.Run();
        Assert.Equal((null, true), (result.Fault, rig.Machine.Plant.HasBegun));
    }

    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void ABusThatNeverComesUpIsNamedInsteadOfAJoint(string protocol)
    {
        Rig rig = Timed(protocol).Rig(0.5);
        rig.Machine.BoardFault(FaultKind.CablePulled, true);
        rig.RunFor(11);
        Assert.Equal(FaultCode.NoAcknowledge, rig.Node.Sequencer.Fault);
    }

    private static Scenario Timed(string protocol) => Examples.With($"{Examples.Drives(protocol)}\nrun.bus = 'timed'");
}
