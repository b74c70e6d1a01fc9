using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Reports;

/// <summary>Where one wall stood during a run, and how near the arm was, sample by sample.</summary>
internal sealed class WallHistory
{
    private readonly Site site;
    private readonly Trace trace;

    private WallHistory(RunSummary run, int index, double[][] flashedDistances)
    {
        site = run.Scenario.File.Site;
        trace = run.Trace;
        Wall = site.Walls[index];
        Offsets = new double[trace.Count];
        Array.Fill(Offsets, Wall.IsOn ? Wall.Offset : double.PositiveInfinity);
        Distances = [.. Offsets.Select((offset, sample) => flashedDistances[sample][index] + offset - Wall.Offset)];
        int[] whileOn = [.. Enumerable.Range(0, trace.Count).Where(sample => double.IsFinite(Distances[sample]))];
        Closest = whileOn.Length > 0 ? whileOn.MinBy(sample => Distances[sample]) : null;
    }

    public Wall Wall { get; }

    /// <summary>Infinite while the wall is off, as are the distances.</summary>
    public double[] Offsets { get; }

    public double[] Distances { get; }

    /// <summary>The sample of the least distance. Null for a wall that was never on.</summary>
    public int? Closest { get; }

    public static WallHistory[] Of(RunSummary run)
    {
        Site site = run.Scenario.File.Site;
        double[][] distances = site.HasWalls
            ? [.. Enumerable.Range(0, run.Trace.Count).Select(sample => site.Distances(run.Trace[Signal.Position, sample]))]
            : [];
        return [.. site.Walls.Select((_, index) => new WallHistory(run, index, distances))];
    }

    public int NearestGuard(int sample)
    {
        double[] position = trace[Signal.Position, sample].ToArray();
        Vector3[] centres = site.Centres(position);
        return Enumerable.Range(0, centres.Length).MaxBy(i => site.Extent(Wall, site.Guards[i], centres[i], position[0]));
    }

    public Chart ToChart() =>
        new Chart($"{Wall.Name}, {Wall.Unit} from the arm", "time, s")
            .Levels("wall", Colours.Limit, [0])
            .Line("distance", Colours.Blue, Distances, trace.Period)
            .WithCursor((trace.Count - 1) * trace.Period);
}
