using System.Text.RegularExpressions;
using System.Xml.Linq;
using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Commands;

public sealed partial class CommandTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void CompareNeedsNoFileAndItsReportNoOther()
    {
        JsonElement result = Tool.Run("compare", "--out", folder.Path, "--json").Exits(0).Json;
        Assert.True(result.GetProperty("methods").GetProperty("standard").Number("worst_overrun") > 0);

        string report = File.ReadAllText(folder["compare.html"]);
        Assert.Equal(20, Svg().Matches(report).Count(chart => Labels(chart.Value) > 8));
        Assert.DoesNotMatch("<script|<link|src=|href=", report);

        static int Labels(string svg) => XElement.Parse(svg).Descendants().Count(part => part.Name.LocalName == "text");
    }

    [Fact]
    public void SimulateWritesARowForEachSample()
    {
        Tool.Run("simulate", folder.Save("run.duration = 1"), "--out", folder.Path).Exits(0);
        string[] rows = File.ReadAllLines(folder["trace.csv"]);
        Assert.Equal(
            "t,q1,q2,q3,q4,v1,v2,v3,v4,qd1,qd2,qd3,qd4,u1,u2,u3,u4,d1,d2,d3,d4,dhat1,dhat2,dhat3,dhat4,state",
            rows[0]
        );
        Assert.Equal(101, rows.Length);
        Assert.StartsWith("0,0,0.2,-1.6,-0.9,0,0,0,0,3.5,-1.2,0,1.1,", rows[1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("simulate missing.toml", "missing.toml: no such file")]
    [InlineData("simulate", "SCENARIO")]
    [InlineData("simulat x", "simulat")]
    [InlineData("compare --profil paper", "profil")]
    [InlineData("parity --method dcrr", "Did you mean 'dcr'?")]
    [InlineData("campaign x --runs 1e9", "--runs is 1e9")]
    [InlineData("campaign x --runs -3", "--runs")]
    [InlineData("model x --q=1,2", "four numbers")]
    [InlineData("hil x", "bus")]
    public void BadArgumentsExitWithTwo(string line, string cause) => Tool.Run(line.Split(' ')).Refuses(cause);

    [Fact]
    public void EveryCommandsHelpHasAnExample()
    {
        string[] commands = [.. ListedCommands(), .. ListedCommands("firmware")];
        Assert.Equal(18, commands.Length);
        foreach (string command in commands)
        {
            string help = Tool.Run([.. command.Split(' '), "--help"]).Exits(0).Output;
            Assert.Matches($@"EXAMPLES:\s+dcrcbf {command}", help);
        }
    }

    [Fact]
    public void InitWritesAScenarioThatRunsAndNeverOverwritesUnasked()
    {
        string[] init = ["init", Repo.Excavator, "--out", folder["arm.toml"]];
        Tool.Run(init).Exits(0);
        Tool.Run("check", folder["arm.toml"]).Exits(0);
        JsonElement run = Tool.Run("simulate", folder["arm.toml"], "--out", folder.Path, "--json").Exits(0).Json;
        Assert.All(run.Numbers("clearance"), clearance => Assert.InRange(clearance, 0, 0.03));

        folder.Write("arm.toml", "mine");
        Tool.Run(init).Refuses("--force");
        Assert.Equal("mine", File.ReadAllText(folder["arm.toml"]));
        Tool.Run([.. init, "--force"]).Exits(0);
    }

    [SkippableTheory]
    [InlineData("open_manipulator_x", "", "")]
    [InlineData("ur5", "--joints=shoulder_pan_joint,shoulder_lift_joint,elbow_joint,wrist_1_joint", "")]
    [InlineData("panda", "--joints=panda_joint1,panda_joint2,panda_joint3,panda_joint4", "")]
    [InlineData("zx200", "", "no effort limit for 'swing_joint'")]
    [InlineData("zx135u", "", "no effort limit for 'rotator_joint'")]
    [Trait(Category.Name, Category.Slow)]
    public void APublicRobotRunsOrSaysWhatToSupply(string robot, string joints, string lack)
    {
        string[] init = ["init", Repo.Outside($"robots/public/{robot}.urdf"), "--out", folder["arm.toml"]];
        if (joints != "")
        {
            Tool.Run("model", init[1]).Refuses(joints);
        }

        Tool.Run(init).Exits(0);
        Tool run = Tool.Run("simulate", folder["arm.toml"], "--out", folder.Path).Exits(lack == "" ? 0 : 2);
        Assert.Contains(lack, run.Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void NamesFromAFileStayText()
    {
        const string Name = "&lt;script&gt;[red]&quot;;*/&#10;#error&#x9B;&#x202E;\\";
        string urdf = File.ReadAllText(Repo.Excavator)
            .Replace("excavator_20t", Name, StringComparison.Ordinal)
            .Replace("<joint name=\"boom\"", $"<joint name=\"{Name}\"", StringComparison.Ordinal);
        Tool.Run("init", folder.Write("arm.urdf", urdf), "--out", folder["arm.toml"]).Exits(0);
        string summary = Tool.Run("simulate", folder["arm.toml"], "--out", folder.Path).Exits(0).Output;
        Assert.Contains("<script>[red]\";*/?#error??\\", summary, StringComparison.Ordinal);
        Tool.Run("simulate", Repo.Example("paper"), "--out", folder["plain"]).Exits(0);
        Assert.Equal(Scripts("plain/report.html"), Scripts("report.html"));
        Assert.Contains(
            "J2 is _script__red______",
            Tool.Run("dbc", folder["arm.toml"]).Exits(0).Output,
            StringComparison.Ordinal
        );

        int Scripts(string report) => File.ReadAllText(folder[report]).AsSpan().Count("<script");
    }

    [SkippableFact]
    [Trait(Category.Name, Category.Slow)]
    public async Task AnInterruptedCommandLeavesTheOldFileWhole()
    {
        Skip.If(OperatingSystem.IsWindows(), "The interruption is a signal.");
        string scenario = folder.Save("run.duration = 19000");
        string log = folder.Write("traffic.log", "old");
        (Task<Tool> run, Func<Task> terminate) = Tool.SpawnUntilTerminated(
            "simulate",
            scenario,
            "--log",
            "--out",
            folder.Path
        );
        while (Directory.GetFiles(folder.Path, "*.tmp").Length == 0 && !run.IsCompleted)
        {
            await Task.Delay(50);
        }

        await terminate();
        Assert.NotEqual(0, (await run).Code);
        Assert.Equal("old", File.ReadAllText(log));
        Assert.Equal(2, Directory.GetFiles(folder.Path).Length);
    }

    /// <summary>
    /// A command's name stands in the fifth column. The rest of a long description is indented further.
    /// </summary>
    private static IEnumerable<string> ListedCommands(params string[] branch)
    {
        string list = Tool.Run([.. branch, "--help"]).Output.Split("COMMANDS:")[1];
        return from line in list.Split('\n')
            where line.Length > 4 && line[4] != ' '
            select string.Join(' ', [.. branch, line.Trim().Split(' ')[0]]);
    }

    [GeneratedRegex("<svg.*?</svg>", RegexOptions.Singleline)]
    private static partial Regex Svg();
}
