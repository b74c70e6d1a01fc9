using System.Globalization;
using System.Text;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Files;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Simulation;

public sealed class ScenarioFileTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(
        "[controller]\nmargn = 0.1",
        "s.toml:4: unknown key 'margn' under [controller]. Did you mean 'margin'?"
    )]
    [InlineData("[run]\nmargin = 0.1", "It belongs under [controller]")]
    [InlineData("[controler]", "Did you mean 'controller'?")]
    [InlineData("[controller]\nmargin = [0.1, 0.1]", "has 2 values")]
    [InlineData("[controller]\nmargin = 2", "leaves it no room")]
    [InlineData("[controller]\nmargin = nan", "controller.margin has the value")]
    [InlineData("[controller]\nmargin = 0,1", "s.toml:4: this is not valid TOML")]
    [InlineData("[controller]\nprofile = 'gaurded'", "Did you mean 'guarded'?")]
    [InlineData("[run]\nduration = 1e9", "run.duration")]
    [InlineData("[reference]\nkind = 'sine'\namplitude = 1\ntimes = [0]", "has no meaning for kind")]
    [InlineData("[can]\nbitrate = 1000000", "crystal = 16000000")]
    [InlineData("lower = 1\nupper = 0", "should be below its upper limit")]
    [InlineData("effort = 1000", "cannot hold the arm up")]
    public void AMistakeIsNamed(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(text)).Message, StringComparison.Ordinal);

    [Fact]
    public void ANewerFormatAsksForAnUpdate() =>
        Tool.Run("check", folder.Write("s.toml", "version = 2\n[novelty]")).Refuses("format version 2");

    [Fact]
    public void DeepNestingIsRefused() =>
        Tool.Run("check", folder.Write("s.toml", "a = " + new string('[', 100_000))).Refuses("nested deeper");

    [Fact]
    public void LimitsInDegreesGetAWarning()
    {
        ScenarioFile file = Read("lower = [-170, -0.7, -2.6, -2]\nupper = [170, 1, -0.6, 0.5]");
        Assert.Contains(file.Warnings, warning => warning.Contains("degrees", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("t,qd1,qd2,qd3,qd4\n0,0,0,0,0\n# too far, 2 was enough\n#1,9,9,9,9\n####\n2,1.5,0,0,-0.5\n", "utf-8")]
    [InlineData(
        "Boom trial, März\r\n\r\nTime [s];QD4;QD1 (rad);qd2;qd3\r\n0;0;0;0;0\r\n;;;;\r\n2;-0,5;1,5;0;0\r\n",
        "latin1"
    )]
    [InlineData("\uFEFFT\tQ1\tQ2\tQ3\tQ4\n0\t0\t0\t0\t0\n 2.0 \t+15e-1\t0\t0\t\u22120.5", "utf-16")]
    public void ACsvIsReadAsPeopleSaveIt(string text, string encoding)
    {
        File.WriteAllBytes(folder["r.csv"], Encoding.GetEncoding(encoding).GetBytes(text));
        Reference reference = Read("[reference]\nkind = 'csv'\nfile = 'r.csv'").Run.Reference;
        Assert.Equal((0.75, 0.75, 0), reference.At(0, 1));
        Assert.Equal((-0.25, -0.25, 0), reference.At(3, 1));
    }

    [Theory]
    [InlineData("t,d1,d2,d3,d4\n0,1,5,0,0,0", "r.csv:2: the row has 6 cells")]
    [InlineData("t;d1;d2;d3;d4\n0;1,500;0;0;0", "decimal comma or a thousands separator")]
    [InlineData("t [ms],d1,d2,d3,d4\n0,0,0,0,0", "not in SI units")]
    [InlineData("t,d1,d2,d3,d4\n1,0,0,0,0\n1,0,0,0,0", "r.csv:3: the time 1 does not come after 1")]
    [InlineData("t,d1,d2,d3,d4\n#DIV/0!,0,0,0,0\n1,0,0,0,0", "r.csv:2: column 't' is '#DIV/0!'")]
    [InlineData("t;d1;d2;d3;d4\n0;0;0;0;0\n#NV;#NV;#NV;#NV;#NV", "r.csv:3: column 't' is '#NV'")]
    [InlineData("t,d1,d2,d3,d4\n0,0,0,0,0\n####,1,0,0,0", "r.csv:3: column 't' is '####'")]
    [InlineData("0,0,0,0,0", "found no header")]
    public void AnAmbiguousCsvIsRefused(string text, string cause)
    {
        folder.Write("r.csv", text);
        AMistakeIsNamed("[disturbance]\nkind = 'csv'\nfile = 'r.csv'", cause);
    }

    [Fact]
    public void TheLocaleChangesNothing()
    {
        string text = Examples.Text("run.duration = 0.5");
        (string, string) Results()
        {
            var scenario = new Scenario(ScenarioFile.Parse(text, "s.toml"));
            using var trace = new StringWriter();
            scenario.Simulate().Trace.WriteCsv(trace);
            return (string.Concat(scenario.Firmware.Sources.Values), trace.ToString());
        }

        (string, string) expected = Results();
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        odd.NumberFormat.NumberDecimalSeparator = ",";
        odd.NumberFormat.NumberGroupSeparator = ".";
        odd.NumberFormat.NegativeSign = "\u2212";
        CultureInfo.CurrentCulture = odd;
        Assert.Equal(expected, Results());
    }

    /// <summary>The files in Data/format-1 are never rewritten. A new format gets a folder of its own.</summary>
    [Fact]
    public void FilesOfFormatOneStillOpen()
    {
        ScenarioFile file = ScenarioFile.Read(Repo.Data("format-1/scenario.toml"));
        Assert.Equal(DriveProtocol.CanOpen, file.Drives.Protocol);
        Assert.Equal(0.04, file.Controller.Margin[0]);
        Assert.Equal(2, file.Run.Disturbances.Count);
        Assert.Equal(FaultKind.HostLost, file.Run.Faults[0].Kind);
        Assert.Equal(-1.2, file.Run.Reference.At(1, 0.02).Value);

        string log = Repo.Data("format-1/traffic.log");
        Assert.Equal(File.ReadLines(log).Count(), new CanLogReader(log).Frames().Count());
    }

    private ScenarioFile Read(string text) =>
        ScenarioFile.Read(folder.Write("s.toml", $"[robot]\nurdf = {TomlWriter.Literal(Repo.Excavator)}\n{text}\n"));
}
