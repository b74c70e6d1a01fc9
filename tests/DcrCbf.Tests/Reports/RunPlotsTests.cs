using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Reports;

public sealed class RunPlotsTests : IDisposable
{
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("torque", "Torques", "N·m", "Disturbance against estimate", "N·m")]
    [InlineData("speed", "Speed commands", "rad/s", "Estimated speed beyond the command", "rad/s")]
    [InlineData(
        "valve",
        "Valve commands",
        "share of the spool's travel",
        "Estimated speed beyond the command",
        "rad/s"
    )]
    [Trait(Category.Name, Category.Slow)]
    public void CommandsAndEstimatesHaveTheUnitsOfTheMode(
        string mode,
        string commands,
        string commandUnit,
        string estimates,
        string estimateUnit
    )
    {
        Tool.Run("simulate", folder.Save($"run.duration = 1\ndrives.command = '{mode}'"), "--out", folder.Path)
            .Exits(0);
        string[] sections = System.Net.WebUtility.HtmlDecode(File.ReadAllText(folder["report.html"])).Split("<h2>");

        Assert.Contains($"boom, {commandUnit}<", Section(commands), StringComparison.Ordinal);
        Assert.Contains($"boom, {estimateUnit}<", Section(estimates), StringComparison.Ordinal);
        Assert.Equal(mode == "torque", Section(estimates).Contains(">disturbance", StringComparison.Ordinal));

        string Section(string heading) => sections.Single(text => text.StartsWith(heading, StringComparison.Ordinal));
    }
}
