using DcrCbf.Cli.Firmware;
using DcrCbf.Files;
using DcrCbf.Scenarios;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Simulation;

public sealed class CsvUnitTests : IDisposable
{
    private const string Units = "s,rad,rad,rad,rad";
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(Units)]
    [InlineData("[s],[rad],(RAD),[m],")]
    [InlineData(",rad,rad,rad,rad")]
    public void ARowOfSiUnitsIsPassedOver(string row) =>
        Assert.Equal(0.1, Read(row).Run.Reference.At(0, 1).Value, 1e-12);

    [Theory]
    [InlineData("s,rad,deg,rad,rad", "path.csv:2: column 'q2', in 'deg', is not in SI units")]
    [InlineData("ms,rad,rad,rad,rad", "column 't', in 'ms', is not in SI units")]
    [InlineData(",0,0,0.7,0", "not a finite number")]
    [InlineData("-1,0,0,0.7,0\n" + Units, "path.csv:3: column 't' is 's'")]
    public void AnyOtherRowIsRefused(string row, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(row)).Message, StringComparison.Ordinal);

    private ScenarioFile Read(string row)
    {
        string csv = File.ReadAllText(Repo.Data("files/units-row.csv"));
        folder.Write("path.csv", csv.Replace(Units, row, StringComparison.Ordinal));
        string robot = $"robot.urdf = '{Repo.Data("files/plain.urdf")}'";
        return ScenarioFile.Read(folder.Write("run.toml", robot + "\nreference = { kind = 'csv', file = 'path.csv' }"));
    }
}
