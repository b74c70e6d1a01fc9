using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Tests.Simulation;

/// <summary>What a campaign holds against a run.</summary>
public class JudgeTests
{
    private const double Strike = 0.955;

    /// <summary>All that can strike drives that take a torque.</summary>
    public static IEnumerable<object[]> Faults =>
        from kind in Enum.GetValues<FaultKind>()
        where kind is not (FaultKind.StuckSpool or FaultKind.WrongWay)
        from protocol in (string[])["odrive", "canopen"]
        select new object[] { kind.ToString(), protocol };

    [Theory]
    [MemberData(nameof(Faults))]
    public void TheFirmwareAnswersEveryFault(string kind, string protocol)
    {
        Scenario scenario = Examples.With(Examples.Drives(protocol));
        Assert.Empty(RunJudge.Of(scenario, With(scenario, Enum.Parse<FaultKind>(kind))).Flaws);
    }

    /// <summary>
    /// The board is kept from hearing of the fault, which is what a firmware without its monitor does.
    /// </summary>
    [Theory]
    [InlineData(FaultKind.EmergencyStop)]
    [InlineData(FaultKind.Overrun)]
    [InlineData(FaultKind.BusOff)]
    [InlineData(FaultKind.Overspeed)]
    [InlineData(FaultKind.StopTimeout)]
    [InlineData(FaultKind.DeadBoard)]
    public void AFaultThatIsIgnoredFails(FaultKind kind)
    {
        RunSetup run = With(Examples.FullSpeed, kind);
        var rig = new Rig(Examples.FullSpeed, run, keepTrace: false);
        rig.Machine.BoardFault = null;
        Assert.Equal(FlawKind.Unanswered, Assert.Single(new RunJudge(Examples.FullSpeed, run, rig.Run()).Flaws).Kind);
    }

    [Fact]
    public void ALateAnswerFails()
    {
        Scenario patient = Examples.With("supervisor.host_timeout = 0.3");
        RunSetup run = With(patient, FaultKind.HostLost);
        RunResult result = new Rig(patient, run, keepTrace: false).Run();
        Assert.Equal(FaultCode.HostLost, result.Fault.Code);
        Assert.Contains(
            "is due in 220 ms",
            Assert.Single(new RunJudge(Examples.FullSpeed, run, result).Flaws).Text,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void ASpeedAbove110PercentFails()
    {
        Scenario hasty = Examples.With("controller.speed = [1.3, 0.67, 0.8, 1.3]");
        Flaw flaw = Assert.Single(RunJudge.Of(hasty, hasty.File.Run with { Duration = 2 }).Flaws);
        Assert.Equal(FlawKind.Overspeed, flaw.Kind);
        Assert.Contains("'boom'", flaw.Text, StringComparison.Ordinal);
    }

    private static RunSetup With(Scenario scenario, FaultKind kind) =>
        scenario.File.Run with
        {
            Duration = 14,
            Faults = [new ScheduledFault(kind, Strike, 2, 1e3)],
        };
}
