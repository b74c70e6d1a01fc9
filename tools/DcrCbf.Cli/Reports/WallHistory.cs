using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Reports;

/// <summary>Where one wall held during a run, and how near the true arm was, sample by sample.</summary>
internal sealed class WallHistory
{
    private readonly Site site;
    private readonly Trace trace;
    private readonly WallWatch watch;

    private WallHistory(Site site, Trace trace, WallWatch watch, int index)
    {
        this.site = site;
        this.trace = trace;
        this.watch = watch;
        Wall = site.Walls[index];
        Offsets = new double[trace.Count];
        foreach ((double time, _, double offset) in watch.Changes.Where(change => change.Wall == index))
        {
            Offsets.AsSpan(Math.Min((int)Math.Ceiling(time / trace.Period), trace.Count)).Fill(offset);
        }

        Distances = [.. Offsets.Select((offset, sample) => offset - Extents(sample).Max())];
        int[] whileOn = [.. Enumerable.Range(0, trace.Count).Where(sample => double.IsFinite(Distances[sample]))];
        Closest = whileOn.Length > 0 ? whileOn.MinBy(sample => Distances[sample]) : null;
    }

    public Wall Wall { get; }

    /// <summary>Infinite while the wall is off, as are the distances.</summary>
    public double[] Offsets { get; }

    public double[] Distances { get; }

    /// <summary>The sample of the least distance. Null for a wall that was never on.</summary>
    public int? Closest { get; }

    public static WallHistory[] Of(Site site, Trace trace, WallWatch? watch) =>
        watch is null ? [] : [.. site.Walls.Select((_, index) => new WallHistory(site, trace, watch, index))];

    public int NearestGuard(int sample) => Extents(sample).Index().MaxBy(guard => guard.Item).Index;

    public Chart ToChart() =>
        new Chart($"{Wall.Name}, {Wall.Unit} from the arm", "time, s")
            .Levels("wall", Colours.Limit, [0])
            .Line("distance", Colours.Blue, Distances, trace.Period)
            .WithCursor((trace.Count - 1) * trace.Period);

    private IEnumerable<double> Extents(int sample)
    {
        double slew = trace[Signal.Position, sample][0];
        Vector3[] centres = site.Centres(trace[Signal.Position, sample]);
        return site.Guards.Zip(centres, (guard, centre) => site.Extent(Wall, guard, AsTheWallSees(centre), slew));
    }

    private Vector3 AsTheWallSees(Vector3 centre) => Site.FeelsTilt(Wall) ? watch.ToLevel * centre : centre;
}
