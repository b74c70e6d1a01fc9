using System.Text.RegularExpressions;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Tests.CanOpen;

public sealed class DriveCheckTests : IDisposable
{
    private const string Sync = "answers = 'sync'";

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("", "", Outcome.Pass, "have all that the node needs")]
    [InlineData("605A, 60C2sub1, 60C2sub2", "", Outcome.Pass, "have all that the node needs")]
    [InlineData("1016sub1 7 rw 0 HighLimit=65535", "", Outcome.Pass, "have all that the node needs")]
    [InlineData("6076", "", Outcome.Warn, "cannot verify drives.rated_torque")]
    [InlineData("6007", "", Outcome.Warn, "may keep its last command")]
    [InlineData("6071", "", Outcome.Fail, "drive.eds has no 0x6071 (target torque).")]
    [InlineData("1016sub1", "", Outcome.Fail, "has no 0x1016:01 (consumer heartbeat time)")]
    [InlineData("6502 7 ro 0x25", "", Outcome.Fail, "has no cyclic synchronous torque mode")]
    [InlineData("6060 2 rw 1 HighLimit=6", "", Outcome.Fail, "0x6060 (mode of operation)")]
    [InlineData("606C 4 ro 0 PDOMapping=0", "", Outcome.Fail, "cannot put 0x606C (velocity) into a PDO")]
    [InlineData("1600sub0 5 ro 1", "", Outcome.Fail, "has no RPDO that can be mapped to 0x6040")]
    [InlineData("1802sub1 7 ro 0x381, 1802sub2 5 ro 1, 1A02sub0 5 ro 1", "", Outcome.Fail, "cannot turn TPDO 3 off")]
    [InlineData("1005 7 ro 0x81", "", Outcome.Fail, "0x1005 (SYNC identifier)")]
    [InlineData("6072 6 rw 500", "", Outcome.Fail, "has 500 in 0x6072 (max torque)")]
    [InlineData(Eds.FixedIds, "", Outcome.Fail, "Set drives.answers = \"sync\"")]
    [InlineData(Eds.FixedIds, Sync, Outcome.Pass, "have all that the node needs")]
    [InlineData("6076 7 rw 0 ParameterValue=1234567", "", Outcome.Fail, "Set drives.rated_torque = 1234.567")]
    [InlineData("60A9 7 ro 0xB44700", "velocity_unit = 'counts/s'", Outcome.Fail, "velocity_unit = \"rpm\"")]
    public void WhatADriveLacksIsNamed(string objects, string keys, Outcome outcome, string words)
    {
        Finding[] findings = CanOpenDriveCheck.Findings(Eds.Read(folder.Drives(objects, keys)), PerJoint.Indices);
        Assert.NotEmpty(findings);
        Assert.All(findings, finding => Assert.Equal(outcome, finding.Outcome));
        Assert.All(findings, finding => Assert.Contains(words, finding.Text, StringComparison.Ordinal));
    }

    [Fact]
    public void ABitRateThatADriveDoesNotOfferIsNamed()
    {
        string changes = $"{folder.Drives("")}\ncan.bitrate = 125000";
        Finding finding = Assert.Single(CanOpenDriveCheck.Findings(Eds.Read(changes), PerJoint.Indices));
        Assert.StartsWith("drive.eds does not offer 125 kbit/s.", finding.Text, StringComparison.Ordinal);
    }

    [Fact]
    public void AnswersToTheSyncPassWhereTheChipTakesThem()
    {
        Scenario scenario = Eds.Borrowing($"{folder.Drives(Eds.FixedIds, Sync)}\nrun.bus = 'timed'");
        Finding finding = new BusCheck(scenario).Findings().Single(found => found.Name == "receive buffers");
        Rig rig = scenario.Rig(5);
        RunResult result = rig.Run();

        Assert.Equal(Outcome.Pass, finding.Outcome);
        Assert.Equal((true, 0, 0), (result.Passed, rig.Controller.LostFrames, rig.Node.LostAnswers));
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void WhereTheyOverflowItCheckNamesABusOnWhichTheyFit()
    {
        string drives = folder.Drives(Eds.FixedIds, Sync) + "\ncontroller.profile = 'paper'";
        Finding failure = OnSlowestBoard(drives, "1000000", "0.02");
        Match advice = Regex.Match(failure.Text, @"can.bitrate = (\d+) and controller.period = ([\d.]+)");

        Assert.Equal((Outcome.Fail, true), (failure.Outcome, advice.Success));
        Assert.Equal(Outcome.Pass, OnSlowestBoard(drives, advice.Groups[1].Value, advice.Groups[2].Value).Outcome);
    }

    private static Finding OnSlowestBoard(string changes, string bitrate, string period)
    {
        Scenario scenario = Examples.With(
            $"{changes}\ncan = {{ crystal = 16000000, bitrate = {bitrate} }}\n"
                + $"controller.period = {period}\nrun.latency = {period}"
        );
        return new SyncAnswerCheck(scenario, new BusCheck(scenario).LeastPeriod)
        {
            UsualBoard = BoardTiming.Slowest,
            SlowBoard = BoardTiming.Slowest,
        }.Judge();
    }
}
