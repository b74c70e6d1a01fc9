using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Verification.Parity;

/// <summary>The walls' part of the law, as docs/wall-method.md states it.</summary>
public sealed class ReferenceWalls
{
    private const double LeastLever = 1e-5;

    /// <summary>Of the reach, or in rad.</summary>
    private const double Slack = 0.002;

    private readonly FilterSettings settings;
    private readonly Vec margin;
    private readonly Pair[] pairs;

    /// <summary>Those of the last step, and at first the arm at rest.</summary>
    private Sweeps sweeps;

    private bool hasBegun;

    private ReferenceWalls(IReadOnlyList<Segment> segments, FilterSettings settings, Vec start)
    {
        this.settings = settings;
        margin = Vec.Build.Dense(PerJoint.Count, i => settings.Joints[i].Margin);
        sweeps = new Sweeps(start, start, start);
        pairs = [.. settings.Site.Walls.SelectMany(PairsOf)];

        IEnumerable<Pair> PairsOf(WallSettings wall, int index) =>
            wall.Kind is WallKind.MaxSlew or WallKind.MinSlew
                ? [new Pair(index, Geometry: null)]
                : settings.Site.Guards.Select(guard => new Pair(index, new ReferenceGeometry(segments, guard, wall)));
    }

    /// <summary>Wall by wall and guard by guard.</summary>
    public Vec Deflections
    {
        get => Vec.Build.DenseOfEnumerable(pairs.Select(pair => pair.Deflection));
        set
        {
            foreach ((int i, Pair pair) in pairs.Index())
            {
                pair.Deflection = value[i];
            }
        }
    }

    /// <summary>The tightest row on each joint's sweep in the last step, downward and upward.</summary>
    private Growth[] Downward { get; } = new Growth[PerJoint.Count];

    private Growth[] Upward { get; } = new Growth[PerJoint.Count];

    public static ReferenceWalls? Of(IReadOnlyList<Segment> segments, FilterSettings settings, Vec start) =>
        settings.Site is null ? null : new ReferenceWalls(segments, settings, start);

    /// <summary>Comes first in a step. Returns a joystick's command turned along the walls, and null for none.</summary>
    public Vec? Slide(StepInput input)
    {
        if (!hasBegun)
        {
            Room(sweeps, input.Walls, tap: approaches => approaches);
            Array.ForEach(pairs, Forgive);
            hasBegun = true;
        }

        Vec? jog = input.Jog;
        foreach (Pair pair in pairs)
        {
            if (jog is not null && pair.Geometry is { } geometry && double.IsFinite(pair.Boundary))
            {
                (jog, pair.Deflection) = new ReferenceSlide(settings, geometry, sweeps.Position).Deflect(
                    jog,
                    input.Jog!,
                    pair.Clearance,
                    pair.Deflection
                );
            }
            else
            {
                pair.Deflection = 0;
            }
        }

        return jog;
    }

    /// <summary>The positions between which each joint must be able to stop.</summary>
    /// <param name="offsets">As <see cref="StepInput.Walls"/>.</param>
    /// <param name="tap">Sees all extents and levers, and returns those to go on with.</param>
    public (Vec Lower, Vec Upper) Room(Sweeps present, double[]? offsets, Func<Vec, Vec> tap)
    {
        sweeps = present;
        offsets ??= [.. settings.Site.Walls.Select(wall => wall.On ? wall.Offset : double.PositiveInfinity)];
        Array.Fill(Downward, Growth.Free);
        Array.Fill(Upward, Growth.Free);
        var approaches = new Queue<double[]>(tap(Approaches(offsets)).Chunk(1 + PerJoint.Count));
        foreach (Pair pair in pairs)
        {
            double wanted = Wanted(pair, offsets);
            if (double.IsInfinity(wanted))
            {
                pair.Boundary = double.PositiveInfinity;
            }
            else if (pair.Geometry is { } geometry)
            {
                KeepGuard(pair, wanted, geometry.KeptRadius, [approaches.Dequeue(), approaches.Dequeue()]);
            }
            else
            {
                KeepSlew(pair, wanted);
            }
        }

        Compromise();
        return (sweeps.Lowest - Allowed(Downward), sweeps.Highest + Allowed(Upward));
    }

    /// <summary>
    /// By how much a wall would have to move, as a share of the reach, for another room to be the right one. Where a
    /// lever is short, a small move of the wall is a large one of the room.
    /// </summary>
    public double WallShift(Vec room, bool upper)
    {
        Growth[] own = upper ? Upward : Downward;
        Vec other = upper ? room - sweeps.Highest : sweeps.Lowest - room;
        return PerJoint.Indices.Max(i =>
        {
            // From a radian on, a room limits no joint.
            double most = Math.Min(sweeps.MostGrowth[i], 1);
            return Math.Abs(Math.Min(other[i], most) - Math.Min(own[i].Most, most)) * own[i].Leverage;
        });
    }

    private double Wanted(Pair pair, double[] offsets) => offsets[pair.Wall] - settings.Site.Walls[pair.Wall].Margin;

    private Vec Approaches(double[] offsets) =>
        Vec.Build.DenseOfEnumerable(
            from pair in pairs
            where pair.Geometry is not null && double.IsFinite(offsets[pair.Wall])
            from fromStop in (bool[])[false, true]
            from value in pair.Geometry!.Approach(sweeps, margin, fromStop, pair.Boundary > Wanted(pair, offsets))
            select value
        );

    private Vec Allowed(Growth[] growths) =>
        Vec.Build.Dense(PerJoint.Count, i =>
            growths[i].Most > sweeps.MostGrowth[i] ? double.PositiveInfinity : growths[i].Most
        );

    /// <summary>Two rows that ask a sweep to shrink to less than nothing meet in the middle.</summary>
    private void Compromise()
    {
        Vec width = sweeps.Highest - sweeps.Lowest + Allowed(Downward) + Allowed(Upward);
        foreach (int i in PerJoint.Indices.Where(i => width[i] < 0))
        {
            double leverage = Math.Min(Downward[i].Leverage, Upward[i].Leverage);
            Downward[i] = new Growth(Downward[i].Most - width[i] / 2, leverage);
            Upward[i] = new Growth(Upward[i].Most - width[i] / 2, leverage);
        }
    }

    private void KeepGuard(Pair pair, double wanted, double radius, double[][] approaches)
    {
        pair.CloseIn(wanted, approaches.Max(approach => approach[0]) + radius, Slack * settings.Site.Reach);
        foreach (double[] approach in approaches)
        {
            double clearance = pair.Boundary - radius - approach[0];
            Vec levers = Vec.Build.Dense(approach[1..]);
            foreach (int i in PerJoint.Indices.Where(i => Math.Abs(levers[i]) > LeastLever))
            {
                double lever = Math.Abs(levers[i]);
                double share = clearance < 0 ? lever * lever / (levers * levers) : 1.0 / PerJoint.Count;
                Limit(pair, i, upward: levers[i] > 0, share * clearance / lever, lever / settings.Site.Reach);
            }
        }
    }

    private void KeepSlew(Pair pair, double wanted)
    {
        bool upward = settings.Site.Walls[pair.Wall].Kind == WallKind.MaxSlew;
        double fromCentre = sweeps.Position[0] - settings.Site.SlewCentre;
        double turns = settings.Joints[0].Continuous ? fromCentre - Math.IEEERemainder(fromCentre, Math.Tau) : 0;
        double extent = upward ? sweeps.Highest[0] - turns : turns - sweeps.Lowest[0];
        pair.CloseIn(wanted, extent + margin[0], Slack);
        Limit(pair, 0, upward, pair.Clearance, leverage: 1);
    }

    /// <summary>At rest, a quarter of a margin may be used without the wall counting as closing.</summary>
    private void Forgive(Pair pair)
    {
        double swept = pair.Boundary - pair.Clearance;
        double atRest = pair.Geometry is { } geometry ? swept - geometry.Extent(sweeps.Position) : margin[0];
        if (pair.IsClosing && swept - pair.Wanted <= atRest / 4)
        {
            pair.Boundary = pair.Wanted;
        }
    }

    private void Limit(Pair pair, int joint, bool upward, double growth, double leverage)
    {
        Growth[] growths = upward ? Upward : Downward;
        double lead = pair.IsClosing ? (upward ? sweeps.UpperLead : sweeps.LowerLead)[joint] : 0;
        double most = Math.Max(growth, -margin[joint]) - (growth > sweeps.MostGrowth[joint] ? 0 : lead);
        if (most < growths[joint].Most)
        {
            growths[joint] = new Growth(most, leverage);
        }
    }

    /// <param name="Leverage">The lever of the row that allows no more, as a share of the reach.</param>
    private readonly record struct Growth(double Most, double Leverage)
    {
        public static readonly Growth Free = new(double.PositiveInfinity, 1);
    }

    /// <summary>A wall and a guard. A slew limit has no geometry.</summary>
    private sealed record Pair(int Wall, ReferenceGeometry? Geometry)
    {
        public double Boundary { get; set; } = double.PositiveInfinity;

        public double Wanted { get; private set; } = double.PositiveInfinity;

        public bool IsClosing => Boundary > Wanted;

        public double Clearance { get; private set; }

        public double Deflection { get; set; }

        public void CloseIn(double wanted, double extent, double slack)
        {
            Wanted = wanted;
            Boundary = Math.Clamp(extent + Math.Clamp(extent - wanted, 0, slack), wanted, Math.Max(Boundary, wanted));
            Clearance = Boundary - extent;
        }
    }
}
