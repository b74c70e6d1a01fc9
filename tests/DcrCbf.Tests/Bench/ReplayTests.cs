using System.Text;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Dynamics;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Bench;

public sealed class ReplayTests : IDisposable
{
    private readonly ScratchFolder folder = new();
    private string scenario;

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("")]
    [InlineData("run.latency = 0")]
    [InlineData("run.bus = 'timed'")]
    [InlineData(Examples.CanOpenDrives)]
    [InlineData(Examples.CanOpenDrives + "\nrun.bus = 'timed'")]
    [InlineData("fault = { kind = 'emergency_stop', time = 1 }")]
    [InlineData("fault = [{ kind = 'lost_frame', joint = 'stick', time = 0.5 }, { kind = 'host_lost', time = 1 }]")]
    public void ARunsOwnLogReplaysExactly(string changes)
    {
        JsonElement result = Replay(Record(changes)).Exits(0).Json;
        Assert.InRange(result.Number("compared_cycles"), 150, 310);
        Assert.Equal(PerJoint.Zeros(), result.Numbers("largest_difference"));
    }

    [Fact]
    public void AChangedTorqueIsShownWithItsLine()
    {
        string[] lines = Record();
        int changed = Array.FindLastIndex(lines, 1800, line => line.Contains(" 02E#", StringComparison.Ordinal));
        lines[changed] = lines[changed][..^8] + "0000803F";
        JsonElement result = Replay(lines).Exits(1).Json;
        Assert.Equal(1, result.Number("differing_cycles"));

        JsonElement first = result.GetProperty("first_differences")[0];
        Assert.Equal(changed + 1, first.Number("line"));
        Assert.Equal("boom", first.Text("joint"));
        Assert.Equal(1, first.Number("recorded"));
    }

    [Fact]
    public void ForeignErrorAndFdFramesAreCountedAndACutLineIsForgiven()
    {
        string[] lines = Record();
        string[] foreign =
        [
            "(2.0) can0 555#00",
            "(2.0) can1 12345678#",
            "(2.0) can0 20000004#0004000000000000",
            "(2.0) can0 009##1AABB",
        ];
        Tool run = Replay(["Bench log", "", .. lines[..1500], .. foreign, .. lines[1500..], "(9.0) can0 009#123"])
            .Exits(0);
        Assert.Equal(2, run.Json.Number("foreign_frames"));
        Assert.Equal(1, run.Json.Number("error_frames"));
        Assert.Equal(1, run.Json.Number("fd_frames"));
        Assert.Contains("last line is incomplete", run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void ALogThatCannotBeJudgedDoesNotPass()
    {
        string[] lines = Record();
        Replay(lines[1800..]).Refuses("before the node is armed");
        Replay([.. lines[..99], "(1.0) can0 009#XY", .. lines[99..]]).Refuses("edited.log:100:");
        Replay([.. lines[..99], lines[99].Replace("can0", "can1", StringComparison.Ordinal), .. lines[99..]])
            .Refuses("--channel");
        Replay(["t,q1", "0,1"]).Refuses("found no CAN frames");
    }

    [Fact]
    public void AChosenChannelLeavesOutTheOthers()
    {
        string[] lines = Record();
        string stray = lines[99].Replace("can0", "can1", StringComparison.Ordinal);
        string log = folder.Write("edited.log", string.Join('\n', [stray, .. lines]));
        JsonElement result = Tool.Run("replay", scenario, log, "--channel", "CAN0", "--json").Exits(0).Json;
        Assert.Equal(1, result.Number("foreign_frames"));
    }

    [Theory]
    [InlineData("(0000000001.500000) can0 123#DEAD R\r\n(1,6) can0 009#R8\r\n")]
    [InlineData(" (1.5)  can0  123   [2]  de ad   '..'\n  can0  009   [8]  remote request")]
    [InlineData(
        "date Sun Dec 20\nbase hex timestamps absolute\n0.0 Start of measurement\n"
            + "1.5 1 123 Rx d 2 DE AD Length = 1\n1.55 1 Statistic: D 0\n1.6 1 9 Tx r 8"
    )]
    [InlineData("BASE DEC TIMESTAMPS RELATIVE\n1,5 1 291 RX D 2 222 173\n0,1 1 9 RX R 8\nEnd TriggerBlock")]
    public void EachLogFormatGivesTheSameFrames(string text)
    {
        File.WriteAllText(folder["a.log"], text, Encoding.Unicode);
        LoggedFrame[] frames = [.. new CanLogReader(folder["a.log"]).Frames()];
        Assert.Equal(["123#DEAD", "009#R8"], frames.Select(entry => entry.Frame.ToString()));
        Assert.Equal(1.5, frames[0].Time);
    }

    private string[] Record(string changes = "")
    {
        scenario = folder.Save(changes + "\nrun.duration = 3");
        Tool.Run("simulate", scenario, "--log", "--out", folder.Path).Exits(0);
        return File.ReadAllLines(folder["traffic.log"]);
    }

    private Tool Replay(string[] lines) =>
        Tool.Run("replay", scenario, folder.Write("edited.log", string.Join('\n', lines)), "--json");
}
