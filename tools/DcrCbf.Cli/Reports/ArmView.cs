using System.Text.Json;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Reports;

/// <summary>A run as a film of the arm between its walls. All geometry is done here, and ArmView.js draws it.</summary>
internal sealed class ArmView(RunSummary run, WallHistory[] walls)
{
    /// <summary>A longer run is thinned to this many frames, plus those in which it is closest to each wall.</summary>
    private const int MostFrames = 1500;

    /// <summary>The pose of a run that has diverged beyond this is not drawn.</summary>
    private const double MostPosition = 1e6;

    private readonly Skeleton skeleton = new(run.Scenario.File);
    private readonly Site site = run.Scenario.File.Site;
    private readonly Trace trace = run.Trace;

    /// <summary>Speeds and torques command no pose.</summary>
    private bool HasCommandedPose => run.Scenario.File.Run.Quantity == Quantity.Position;

    public string ToHtml() =>
        $"""
            <section id="arm" aria-label="The arm over time">
            <noscript><p>The picture of the arm needs JavaScript.</p></noscript>
            <div class="views">
            <figure><figcaption>Side <span>turning with the arm, in m</span></figcaption><svg id="side" role="img" aria-label="The arm from the side"></svg></figure>
            <figure><figcaption>Top <span>x to the right and y up, in m</span></figcaption><svg id="top" role="img" aria-label="The arm from above"></svg></figure>
            </div>
            <p class="key">{string.Concat(Key())}</p>
            <div class="player">
            <button id="play" type="button">Play</button>
            <input id="time" type="range" min="0" value="0" aria-label="Time">
            <span id="clock"></span>
            <select id="pace" aria-label="Playing speed"><option value="0.25">¼×</option><option value="1" selected>1×</option><option value="4">4×</option><option value="16">16×</option><option value="256">256×</option></select>
            </div>
            <ul id="walls"></ul>
            </section>
            <script type="application/json" id="film">{JsonSerializer.Serialize(
                Film(),
                JsonSerializerOptions.Web
            )}</script>
            <script type="module">
            {HtmlReport.Resource("ArmView.js")}</script>
            """;

    /// <summary>To a tenth of a millimetre. Null for a wall that is off.</summary>
    private static double? Rounded(double value) => double.IsFinite(value) ? Math.Round(value, 4) : null;

    private static double[] Coordinates(Vector3 point, int digits) =>
        [Math.Round(point.X, digits), Math.Round(point.Y, digits), Math.Round(point.Z, digits)];

    private IEnumerable<string> Key()
    {
        (string Class, string Name, bool Shown)[] entries =
        [
            ("real", "real pose", true),
            ("commanded", "commanded pose", HasCommandedPose),
            ("path", "the tip's path", true),
            ("guard", site.DerivedGuards ? "guard, derived from the robot" : "guard", site.Guards.Count > 0),
            ("wall", "wall, cut through its nearest guard", site.HasWalls),
        ];
        return entries
            .Where(entry => entry.Shown)
            .Select(entry => $"<span><i class=\"{entry.Class}\"></i>{entry.Name}</span>");
    }

    private object Film()
    {
        int[] samples = Samples();

        // A thousandth of the arm's size is less than a pixel.
        double size = skeleton.Points(run.Scenario.File.Run.Start).Max(point => (point - site.Pivot).Length);
        int digits = Math.Clamp(3 - (int)Math.Floor(Math.Log10(Math.Max(size, 1e-3))), 0, 6);
        return new
        {
            Pivot = Coordinates(site.Pivot, digits),
            skeleton.Links,
            skeleton.Tip,
            Radii = site.Guards.Select(guard => guard.Radius),
            Times = samples.Select(sample => Math.Round(sample * trace.Period, 6)),
            Real = samples.Select(sample => Pose(Signal.Position, sample, digits)),
            Commanded = HasCommandedPose ? samples.Select(sample => Pose(Signal.Target, sample, digits)) : null,
            Walls = walls.Select(history => Describe(history, samples)),
        };
    }

    private int[] Samples()
    {
        int stride = (trace.Count + MostFrames - 1) / MostFrames;
        SortedSet<int> samples =
        [
            .. Enumerable.Range(0, trace.Count).Where(sample => sample % stride == 0),
            .. walls.Select(history => history.Closest).OfType<int>(),
            trace.Count - 1,
        ];
        return
        [
            .. samples.Where(sample =>
                PerJoint.Indices.All(i => Math.Abs(trace[Signal.Position, sample][i]) < MostPosition)
            ),
        ];
    }

    /// <summary>The heading, and then each point's x, y and z. A commanded pose has no guards.</summary>
    private double[] Pose(Signal signal, int sample, int digits)
    {
        double[] position = trace[signal, sample].ToArray();
        Vector3[] points = [.. skeleton.Points(position).Select(OverLevelGround)];
        Vector3[] drawn = signal == Signal.Position ? points : points[..(skeleton.Tip + 1)];
        return [Math.Round(skeleton.Heading(position[0]), 3), .. drawn.SelectMany(point => Coordinates(point, digits))];
    }

    /// <summary>The walls stand level, so between them a tilted base is drawn tilted.</summary>
    private Vector3 OverLevelGround(Vector3 point) => run.Result.Walls is { } watch ? watch.ToLevel * point : point;

    private object Describe(WallHistory history, int[] samples)
    {
        Wall wall = history.Wall;
        return new
        {
            Name = UserText.Printable(wall.Name),
            Kind = wall.Kind.ToString(),
            wall.Unit,
            Normal = Coordinates(wall.Normal, digits: 6),

            // The side of a slew limit's heading on which the arm may not be.
            Beyond = wall.Sign * Math.Sign(skeleton.Heading(1) - skeleton.Heading(0)),
            Places = samples.Select(sample => Rounded(Place(wall, history.Offsets[sample]))),
            Distances = samples.Select(sample => Rounded(history.Distances[sample])),
            Guards = samples.Select(history.NearestGuard),
            Closest = Array.IndexOf(samples, history.Closest ?? -1),
        };
    }

    /// <summary>A plane's offset, a radius, or the heading of a slew limit.</summary>
    private double Place(Wall wall, double offset) =>
        wall.IsSlew ? skeleton.Heading(wall.Sign * offset) : wall.Sign * offset;
}
