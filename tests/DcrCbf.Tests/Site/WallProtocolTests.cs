using DcrCbf.Node.Host;
using DcrCbf.Node.Status;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Devices;
using static DcrCbf.Tests.Site.Roadside;

namespace DcrCbf.Tests.Site;

/// <summary>The host sets walls through CAN frames, and the true arm is held against what the node answers.</summary>
public class WallProtocolTests
{
    /// <summary>The arm counts as having reached a wall within this, in m.</summary>
    private const double Near = 0.35;

    [Fact]
    public void TheStatusGivesEachWallsSettingAndDistance()
    {
        var host = new SiteHost();

        Assert.Equal((6, WallState.Holding), (host[Roof].Value, host[Roof].State));
        Assert.Equal((5, WallState.Off), (host[Road].Value, host[Road].State));
        Assert.Equal((2, WallState.Holding), (host[Cab].Value, host[Cab].State));
        Assert.Equal(6 - Height(), host[Roof].Distance.Value, 2e-3);
        Assert.Equal(5 - 0.3, host[Road].Distance.Value, 2e-3);
        Assert.Equal(Radius() - 0.3 - 2, host[Cab].Distance.Value, 2e-3);
        Assert.All(host.Rig.Machine.Report.Walls.Values, wall =>
            Assert.Equal(
                (false, false, WallAnswer.None, -1),
                (wall.IsSetByHost, wall.IsAwaited, wall.Answer, wall.ActiveWall)
            )
        );
    }

    [Fact]
    public void AMovedWallStopsTheArmAndIsReportedActive()
    {
        SiteHost host = new SiteHost().Armed();
        host.Jog(0.5);
        WallStatus answer = host.Tell(Roof, WallAction.Set, 5.0001);
        Assert.Equal(
            (WallAnswer.Taken, WallState.Holding, 5.0001, true),
            (answer.Answer, answer.State, answer.Value, answer.IsSetByHost)
        );

        host.Jog(4, boom: 0.6);
        Assert.InRange(host.Highest, 5 - Near, 5);
        Assert.Equal(5 - host.Height, host[Roof].Distance.Value, 0.01);
        Assert.Equal(Roof, host[Cab].ActiveWall);
    }

    [Fact]
    public void ALeastRadiusIsTightenedByAGreaterValue()
    {
        SiteHost host = new SiteHost().Armed();
        host.Jog(0.5);
        Assert.Equal(WallAnswer.Taken, host.Tell(Cab, WallAction.Set, 5).Answer);
        host.Jog(4, boom: 0.6);
        Assert.InRange(Radius(host.Rig.Machine.Plant.Extremes.Highest[1]) - 0.3, 5, 5 + Near);
    }

    [Fact]
    public void AWallThatIsOffHoldsFromWhenItIsSetUntilItIsReleased()
    {
        SiteHost host = new SiteHost().Armed();
        host.Jog(0.5);
        Assert.Equal(WallState.Holding, host.Tell(Road, WallAction.Set, 5).State);
        Assert.InRange(FarthestInASwing(0.2), 5 - Near, 5);

        WallStatus answer = host.Tell(Road, WallAction.Release);
        Assert.Equal((WallAnswer.Taken, WallState.Off, false), (answer.Answer, answer.State, answer.IsSetByHost));

        // The guard has slid along the road, for which the boom has risen.
        host.Jog(4, boom: -0.1);
        Assert.InRange(FarthestInASwing(-0.2), 5.3, 6.3);

        double FarthestInASwing(double speed) =>
            Enumerable
                .Range(0, 120)
                .Max(_ =>
                {
                    host.Jog(0.1, swing: speed);
                    return Radius(host.Position[1]) * Math.Sin(host.Position[0]) + 0.3;
                });
    }

    [Theory]
    [InlineData(NodeState.Idle)]
    [InlineData(NodeState.Armed)]
    [InlineData(NodeState.Running)]
    public void ATaughtWallStandsWhereTheGuardStood(NodeState state)
    {
        SiteHost host = state == NodeState.Idle ? new SiteHost() : new SiteHost().Armed();
        if (state == NodeState.Running)
        {
            host.Jog(2);
        }

        Assert.Equal(state, host.Status.State);
        WallStatus answer = host.Tell(Roof, WallAction.Teach);
        Assert.Equal(WallAnswer.Taken, answer.Answer);
        Assert.Equal(host.Height, answer.Value, 5e-3);

        (state == NodeState.Idle ? host.Armed() : host).Jog(2, boom: -0.3);
        Assert.Equal(WallState.Holding, host[Roof].State);
        host.Jog(4, boom: 0.6);
        Assert.InRange(host.Height, answer.Value - Near, answer.Value);
    }

    [Theory]
    [InlineData(Roof, 6.001, 6)]
    [InlineData(Roof, 838.8607, 6)]
    [InlineData(Cab, 1.999, 2)]
    [InlineData(Cab, -838.8608, 2)]
    [InlineData(Road, 5.001, 5)]
    public void NothingLooserThanWhatWasFlashedIsTaken(int wall, double value, double flashed)
    {
        var host = new SiteHost();
        WallState before = host[wall].State;
        WallStatus answer = host.Tell(wall, WallAction.Set, value);
        Assert.Equal(
            (WallAnswer.TooLoose, flashed, before, false),
            (answer.Answer, answer.Value, answer.State, answer.IsSetByHost)
        );
        host.Wait(0.2);
        Assert.Equal(1, host.Status.Rejected);
    }

    [Fact]
    public void ARefusalLeavesTheHostsSettingAndAReleaseGoesNoFartherThanTheFlashedOne()
    {
        SiteHost host = new SiteHost().Armed();
        host.Tell(Roof, WallAction.Set, 4.5);
        Assert.Equal(4.5, host.Tell(Roof, WallAction.Set, 7).Value);
        Assert.Equal(5.5, host.Tell(Roof, WallAction.Set, 5.5).Value);
        Assert.Equal(6, host.Tell(Roof, WallAction.Release).Value);
        host.Jog(5, boom: 0.6);
        Assert.InRange(host.Highest, 6 - Near, 6);
    }

    [Fact]
    public void AWallIsNotTaughtBeyondWhatWasFlashed()
    {
        var host = new SiteHost(ThreeWalls.Replace("offset = 6", "offset = 3", StringComparison.Ordinal));
        Assert.Equal(3 - Height(), host[Roof].Distance.Value, 2e-3);
        WallStatus answer = host.Tell(Roof, WallAction.Teach);
        Assert.Equal((WallAnswer.TooLoose, 3, WallState.Closing), (answer.Answer, answer.Value, answer.State));
    }

    [Fact]
    public void AWallThatTheArmCannotStopForClosesInAndTheHostIsToldWhenItHolds()
    {
        SiteHost host = new SiteHost().Armed();
        host.Jog(0.6, boom: 0.6);
        double asked = Math.Round(host.Height + 0.02, 4);
        WallStatus answer = host.Tell(Roof, WallAction.Set, asked);
        Assert.Equal((WallAnswer.Taken, WallState.Closing, asked), (answer.Answer, answer.State, answer.Value));

        // The joystick still pushes. The arm stops as soon as it can, and the wall does not drag it back.
        host.Jog(3, boom: 0.6);
        Assert.InRange(host.Highest, asked, asked + 1);
        Assert.Equal(WallState.Closing, host[Roof].State);
        Assert.Equal(asked - host.Height, host[Roof].Distance.Value, 0.01);

        // What it gives up, it does not get back.
        host.Jog(1, boom: -0.02);
        host.Jog(1);
        double givenUp = host.Height;
        host.Jog(2, boom: 0.6);
        Assert.InRange(host.Height, givenUp - Near, givenUp + 0.02);

        host.Jog(2, boom: -0.3);
        Assert.Equal(WallState.Holding, host[Roof].State);
        host.Jog(4, boom: 0.6);
        Assert.InRange(host.Height, asked - Near, asked);
    }

    /// <summary>A swing takes seconds to reach the speed that its valve is asked for.</summary>
    [Fact]
    public void ASwingOnValvesGainsNoSpeedTowardAWallThatIsClosing()
    {
        const string OnValves = ThreeWalls + "drives.command = 'valve'";
        SiteHost letGo = new SiteHost(OnValves).Armed();
        letGo.Jog(0.3, swing: 0.7);
        letGo.Jog(5);

        SiteHost host = new SiteHost(OnValves).Armed();
        host.Jog(0.3, swing: 0.7);
        host.Send(Road, (int)WallAction.Teach, steps: 0);
        host.Jog(5, swing: 0.7);
        Assert.Equal(WallState.Closing, host[Road].State);
        Assert.Equal(letGo.Position[0], host.Position[0], 0.15);
    }

    [Fact]
    public void ASwingThatCannotStopBeforeTheTopOfItsArcStillBrakes()
    {
        SiteHost host = new SiteHost().Armed();
        host.Jog(2, swing: 1.3);
        double braking = host.Rig.Node.Law.Enclosure.Sweeps[0].Upper;
        Assert.InRange(braking, Math.PI / 2, 3);
        Assert.Equal(WallState.Closing, host.Tell(Road, WallAction.Teach).State);
        host.Jog(8, swing: 1.3);
        Assert.InRange(host.Position[0], Math.PI / 4, braking + 0.5);
    }

    [Fact]
    public void TheTightestValueHoldsTheArmWithoutAFault()
    {
        SiteHost host = new SiteHost().Armed();
        host.Jog(0.5);
        Assert.Equal(WallState.Closing, host.Tell(Roof, WallAction.Set, -838.8608).State);
        host.Jog(3, boom: 0.6);
        Assert.InRange(host.Height, Height() - Near, Height() + 0.05);
        Assert.Equal(-524.287, host[Roof].Distance);
    }

    [Fact]
    public void ARequiredWallBlocksArmingUntilItIsSetAndCannotBeReleased()
    {
        var host = new SiteHost(RequiredRoof);
        Assert.Equal((NodeState.Idle, false, 1), Armable(host.Command(HostCommand.Arm)));
        Assert.True(host[Roof].IsAwaited);

        host.Tell(Cab, WallAction.Set, 3);
        Assert.True(host.Tell(Roof, WallAction.Set, 7).IsAwaited);
        Assert.Equal((NodeState.Idle, false, 3), Armable(host.Command(HostCommand.Arm)));

        // The refused order to arm does not wait for the wall.
        Assert.False(host.Tell(Roof, WallAction.Set, 5).IsAwaited);
        host.Wait(0.5);
        Assert.Equal(NodeState.Idle, host.Status.State);

        WallStatus answer = host.Armed().Tell(Roof, WallAction.Release);
        Assert.Equal((WallAnswer.Required, 5, true), (answer.Answer, answer.Value, answer.IsSetByHost));

        static (NodeState, bool, int) Armable(NodeStatus status) =>
            (status.State, status.DrivesEnabled, status.Rejected);
    }

    [Fact]
    public void ASettingOutlastsAStopAndAFaultButNotAReset()
    {
        var host = new SiteHost(RequiredRoof);
        host.Tell(Roof, WallAction.Set, 5);
        host.Armed().Jog(0.5);
        Assert.Equal(NodeState.Idle, host.Command(HostCommand.Stop, seconds: 2).State);
        host.Rig.Machine.BoardFault(FaultKind.EmergencyStop, true);
        host.Wait(0.5);
        host.Rig.Machine.BoardFault(FaultKind.EmergencyStop, false);
        Assert.Equal(FaultCode.EmergencyStop, host.Status.Fault);
        Assert.Equal(NodeState.Idle, host.Command(HostCommand.Clear, seconds: 2).State);
        host.Armed().Jog(4, boom: 0.6);
        Assert.InRange(host.Highest, 5 - Near, 5);

        // The same firmware and the same settings, started anew.
        var reset = new SiteHost(RequiredRoof);
        Assert.Equal((6, false, true), (reset[Roof].Value, reset[Roof].IsSetByHost, reset[Roof].IsAwaited));
        Assert.Equal(NodeState.Idle, reset.Command(HostCommand.Arm).State);
    }

    [Fact]
    public void WithoutReadingsThereIsNoDistanceAndNoTeaching()
    {
        // An ODrive with firmware 0.5.6 reads zero until its first closed loop.
        WallStatus answer = new SiteHost(ThreeWalls + "drives.protocol = 'odrive'").Tell(Roof, WallAction.Teach);
        Assert.Equal((WallAnswer.NoReadings, 6, null), (answer.Answer, answer.Value, answer.Distance));

        SiteHost host = new SiteHost(
            ThreeWalls + "fault = { kind = 'silent_joint', joint = 'boom', time = 0.5 }"
        ).Armed();
        host.Jog(0.3);
        host.Wait(1);
        answer = host.Tell(Roof, WallAction.Teach);
        Assert.Equal((WallAnswer.NoReadings, 6, null), (answer.Answer, answer.Value, answer.Distance));
    }

    [Fact]
    public void AfterAReadingHasJumpedANewWallIsNotSaidToHold()
    {
        SiteHost host = new SiteHost(
            ThreeWalls + "fault = { kind = 'jumping_reading', joint = 'boom', time = 0.5 }"
        ).Armed();
        host.Jog(0.3);
        host.Wait(2);
        Assert.Equal(WallState.Closing, host.Tell(Road, WallAction.Set, 4).State);
        host.Wait(1);
        Assert.Equal((WallState.Closing, WallState.Holding), (host[Road].State, host[Cab].State));
    }

    [Fact]
    public void ABrokenOrUnknownCommandIsCountedAndChangesNothing()
    {
        var host = new SiteHost();
        host.Tell(Cab, WallAction.Set, 2);
        BusFrame good = SiteHost.Frame(Roof, (int)WallAction.Set, 50000, counter: 9);
        BusFrame[] bad =
        [
            SiteHost.Frame(Roof, (int)WallAction.Set, 50000, host.Counter),
            SiteHost.Frame(wall: 3, (int)WallAction.Set, 50000, counter: 2),
            SiteHost.Frame(wall: 15, (int)WallAction.Teach, 0, counter: 3),
            SiteHost.Frame(Roof, action: 0, 50000, counter: 4),
            SiteHost.Frame(Roof, action: 4, 50000, counter: 5),
            SiteHost.Frame(Roof, action: 15, 50000, counter: 6),
            good with
            {
                Data = good.Data ^ 1,
            },
            BusFrame.Of(good.Id, 4, good.Low),
        ];
        foreach (BusFrame frame in bad)
        {
            host.Send(frame);
            host.Wait(0.2);
        }

        Assert.Equal(bad.Length, host.Status.Rejected);
        Assert.Equal((6, WallAnswer.None), (host[Roof].Value, host[Roof].Answer));
        host.Send(good);
        host.Wait(0.02);
        Assert.Equal((5, 9), (host[Roof].Value, host[Roof].AnsweredCounter));
    }

    [Fact]
    public void CommandsToSeveralWallsInOneCycleAreEachAnswered()
    {
        var host = new SiteHost();
        host.Send(Cab, (int)WallAction.Set, 30000);
        host.Send(Roof, (int)WallAction.Set, 70000);
        host.Send(Road, (int)WallAction.Set, 40000);
        host.Wait(0.04);
        Assert.Equal((WallAnswer.Taken, 1), (host[Cab].Answer, host[Cab].AnsweredCounter));
        Assert.Equal((WallAnswer.TooLoose, 2), (host[Roof].Answer, host[Roof].AnsweredCounter));
        Assert.Equal((WallAnswer.Taken, 3), (host[Road].Answer, host[Road].AnsweredCounter));
    }

    /// <summary>Among them are the bits of a float, as a host would send that mistook the format.</summary>
    [Fact]
    public void NoRunOfCommandsGetsTheArmPastWhatWasFlashed()
    {
        int[] floats =
        [
            .. new[] { float.NaN, float.PositiveInfinity, float.MaxValue, 5.5f }.Select(BitConverter.SingleToInt32Bits),
        ];
        var random = new Random(1);
        SiteHost host = new SiteHost().Armed();
        for (int i = 0; i < 400; i++)
        {
            int steps = random.Next(3) switch
            {
                0 => floats[random.Next(floats.Length)],
                1 => random.Next(),
                _ => random.Next(45000, 70000),
            };
            host.Send(wall: random.Next(4), action: random.Next(5), steps, spare: random.Next());
            host.Jog(0.05, swing: 0.3, boom: 0.6);
            Assert.True(host[Roof] is { Value: <= 6, State: not WallState.Off });
            Assert.True(host[Cab] is { Value: >= 2, State: not WallState.Off });
        }

        Assert.InRange(host.Highest, 5, 6);
    }

    [Fact]
    public void ANodeWithoutWallsRefusesTheCommandAndSendsNoStatusOfThem()
    {
        var host = new SiteHost(tables: "");
        host.Send(Roof, (int)WallAction.Set, 50000);
        host.Wait(0.5);
        Assert.Equal(1, host.Status.Rejected);
        Assert.Equal(
            [0x688, 0x689, 0x68A, 0x68B],
            host.Heard.Select(frame => frame.Id).Where(id => id >> 4 == 0x68).Distinct().Order()
        );
    }

    [Fact]
    public void WallsThatAreFarAwayChangeNoOtherFrame()
    {
        List<BusFrame> without = Traffic("");
        Assert.InRange(without.Count, 2000, int.MaxValue);
        Assert.Equal(without, Traffic(ThreeWalls).Where(frame => frame.Id != SiteHost.WallStatusId));

        // The timing message holds the configuration's hash.
        static List<BusFrame> Traffic(string tables)
        {
            SiteHost host = new SiteHost(tables).Armed();
            host.Jog(1, swing: 0.2, boom: -0.1);
            return [.. host.Heard.Select(frame => frame.Id == 0x68B ? frame with { Data = (uint)frame.Low } : frame)];
        }
    }
}
