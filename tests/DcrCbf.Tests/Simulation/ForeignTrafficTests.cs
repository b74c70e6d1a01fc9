using System.Text.RegularExpressions;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Status;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.Simulation;

public partial class ForeignTrafficTests
{
    private const double Load = 0.6;

    /// <summary>Some of these win the bus from the node and some lose it. The last two are extended.</summary>
    private const string Harmless = "0x0B8, 0x118, 0x32C, 0x558, 0x7E8, 0x0CF00400, 0x18FEF100";

    private const string NearTheHost = "0x6A1, 0x6C2, 0x6E3";

    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void TheNodeHoldsOnABusThatIsSixtyPercentBusy(string protocol)
    {
        Scenario scenario = Busy(Examples.Drives(protocol), Harmless);
        Assert.DoesNotContain(new SafetyCheck(scenario).Findings, finding => finding.Outcome == Outcome.Fail);

        Rig rig = scenario.Rig(20);
        rig.RunFor(3);
        (long busyBefore, long start) = (rig.Machine.Bus.BusyTime, rig.Machine.Bus.Now);
        RunResult result = rig.Run();
        Assert.Equal(Load, (double)(rig.Machine.Bus.BusyTime - busyBefore) / (rig.Machine.Bus.Now - start), 0.01);
        Assert.Equal((true, null), (result.Passed, result.Fault));
    }

    [Fact]
    public void IdentifiersThatPassTheFiltersAreNamedWithAHostIdThatHolds()
    {
        Scenario colliding = Busy("", $"0x555, {NearTheHost}");
        Finding finding = Find(colliding);
        Assert.Equal(Outcome.Fail, finding.Outcome);
        Assert.StartsWith("The foreign identifiers 0x6A1, 0x6C2, 0x6E3 ", finding.Text, StringComparison.Ordinal);
        Assert.Equal(FaultCode.ReceiveOverflow, colliding.Run(20).Fault?.Code);

        Scenario mended = Busy(HostId().Match(finding.Text).Value, $"0x555, {NearTheHost}");
        Assert.Equal(Outcome.Pass, Find(mended).Outcome);
        Assert.Null(mended.Run(20).Fault);
    }

    [Theory]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void EveryIdentifierThatTheChipLetsInIsReserved(string protocol)
    {
        Scenario scenario = Examples.With(Examples.Drives(protocol));
        var bus = new VirtualBus(0);
        var chip = new Mcp2515Model(bus, scenario.File.Can.Crystal, scenario.File.Can.Bitrate, 0, 0);
        var other = new Sender(bus);
        ICanPort port = scenario.Firmware.CreateMcp2515(chip.Connect(), scenario.Rig(1));
        port.Check();

        HashSet<int> admitted = [.. Enumerable.Range(0, BusFrame.LargestStandardId + 1).Where(GetsIn)];
        Assert.NotEmpty(admitted);
        Assert.Superset(admitted, new ForeignTrafficCheck(scenario, 0).Reserved().ToHashSet());

        bool GetsIn(int id)
        {
            other.Ask(id, 8, 0);
            return port.Receive(new CanFrame());
        }
    }

    [Fact]
    public void WithoutAnyTheCheckStillSaysWhichIdentifiersToAvoid() =>
        Assert.Contains("0x680-0x68F, 0x6A0-0x6AF", Find(Examples.FullSpeed).Text, StringComparison.Ordinal);

    [Theory]
    [InlineData("foreign_ids = [0x555], foreign_load = 0.6", "should be at most")]
    [InlineData("foreign_ids = [0x017]", "Change drives.node_id")]
    public void TooMuchTrafficAndADrivesOwnIdentifierFail(string keys, string advice)
    {
        Finding finding = Find(Examples.With($"can = {{ {keys} }}"));
        Assert.Equal(Outcome.Fail, finding.Outcome);
        Assert.Contains(advice, finding.Text, StringComparison.Ordinal);
    }

    [Fact]
    public void ALoadWithoutIdentifiersIsRefused() =>
        Assert.Contains(
            "needs can.foreign_ids",
            Assert.Throws<Files.InputException>(() => Examples.With("can.foreign_load = 0.2")).Message,
            StringComparison.Ordinal
        );

    private static Scenario Busy(string changes, string ids)
    {
        double foreignLoad = Load - new BusCheck(Examples.With(changes)).Load;
        return Examples.With(
            FormattableString.Invariant(
                $"{changes}\nrun.bus = 'timed'\ncan.foreign_ids = [{ids}]\ncan.foreign_load = {foreignLoad}"
            )
        );
    }

    private static Finding Find(Scenario scenario) =>
        new ForeignTrafficCheck(scenario, new BusCheck(scenario).Load).Findings().Single();

    [GeneratedRegex(@"can\.host_id = 0x\w+")]
    private static partial Regex HostId();
}
