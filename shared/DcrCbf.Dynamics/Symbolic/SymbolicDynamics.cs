namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// An arm's M, C·v and G as formulas, by recursions over its links, in frames where most constants are zero.
/// It shares nothing with the simulator's <see cref="ArmDynamics"/> but the segments.
/// </summary>
public sealed class SymbolicDynamics
{
    private readonly SymbolicLink[] links = new SymbolicLink[PerJoint.Count];

    /// <param name="unturned">Bit i: link i's frame does not turn with it. Every choice gives the same values.</param>
    public SymbolicDynamics(IReadOnlyList<Segment> segments, int unturned)
    {
        var graph = new TermGraph();
        foreach ((int i, Segment segment) in Regroup(segments).Index())
        {
            SymbolicLink? parent = links.ElementAtOrDefault(i - 1);
            links[i] = new SymbolicLink(segment, graph, i, parent, unturned: (unturned >> i & 1) != 0);
        }

        ComposeBodies();
        SumForcesInward(VelocityForces());
    }

    public IReadOnlyList<SymbolicLink> Links => links;

    /// <summary>Filled on and above the diagonal.</summary>
    public Term[,] Mass { get; } = new Term[PerJoint.Count, PerJoint.Count];

    public Term[] Gravity { get; } = new Term[PerJoint.Count];

    public Term[] Coupling { get; } = new Term[PerJoint.Count];

    /// <summary>
    /// Hands each parent the part of its child that the joint's motion leaves unchanged. The dynamics stay the same,
    /// and many constants become zero.
    /// </summary>
    private static Segment[] Regroup(IReadOnlyList<Segment> original)
    {
        Segment[] segments = [.. original];
        for (int i = PerJoint.Last; i > 0; i--)
        {
            Segment child = segments[i];
            Segment parent = segments[i - 1];
            Inertia unchanged = UnchangedPart(child);
            segments[i] = child with { Body = child.Body + -1 * unchanged };
            segments[i - 1] = parent with { Body = parent.Body + unchanged.InParent(child.Mount) };
        }

        return segments;
    }

    /// <summary>The tensor behind a slide, or what is symmetric about a turning axis.</summary>
    private static Inertia UnchangedPart(Segment segment)
    {
        Inertia body = segment.Body;
        double across = body.Tensor[1, 1];
        return segment.Slides
            ? new Inertia(0, default, body.Tensor)
            : new Inertia(body.Mass, new Vector3(0, 0, body.Moment.Z), Matrix3.Diagonal(across, across, 0));
    }

    /// <summary>A rotation into the parent's frame, then the parallel-axis theorem.</summary>
    private static Body InParent(Body body, SymbolicLink link)
    {
        TermVector p = link.Offset;
        TermVector turned = link.ToParent(body.Moment);
        TermVector shifted = turned + body.Mass * p;
        TermVector[] rotated = link.ToParent(body.Tensor);
        return new Body(body.Mass, shifted, TermVector.Symmetric(Entry));

        Term Along(int k) => p[k] * (shifted[k] + turned[k]);

        Term Entry(int r, int c) =>
            r == c
                ? rotated[r][r] + Along((r + 1) % 3) + Along((r + 2) % 3)
                : rotated[r][c] - shifted[r] * p[c] - p[r] * turned[c];
    }

    /// <summary>U = [α]× + [ω]×², which maps a point of a turning body to its acceleration.</summary>
    private static TermVector[] AccelerationMap(TermVector spin, TermVector spinRate, TermVector squares)
    {
        Term xy = spin.X * spin.Y;
        Term xz = spin.X * spin.Z;
        Term yz = spin.Y * spin.Z;
        return
        [
            new(-(squares.Y + squares.Z), xy - spinRate.Z, xz + spinRate.Y),
            new(xy + spinRate.Z, -(squares.X + squares.Z), yz - spinRate.X),
            new(xz - spinRate.Y, yz + spinRate.X, -(squares.X + squares.Y)),
        ];
    }

    /// <summary>
    /// I·α + ω × I·ω is the skew part of U·J, where J is the tensor of second moments. Its two diagonal entries meet
    /// the same entry of J, and their difference is that of two squares.
    /// </summary>
    private static TermVector EulerTorque(TermVector[] map, TermVector squares, TermVector[] second)
    {
        return TermVector.From(k => Skew(k, (k + 1) % 3, (k + 2) % 3));

        Term Skew(int a, int b, int c) =>
            (squares[c] - squares[b]) * second[b][c]
            + map[c][a] * second[b][a]
            + map[c][b] * second[b][b]
            - map[b][a] * second[c][a]
            - map[b][c] * second[c][c];
    }

    /// <summary>The composite-body algorithm, which also yields gravity from the composite first moments.</summary>
    private void ComposeBodies()
    {
        var up = new TermVector[PerJoint.Count];
        for (int i = 0; i < PerJoint.Count; i++)
        {
            up[i] = links[i].ToChild(i == 0 ? new TermVector(0, 0, ArmDynamics.Gravity) : up[i - 1]);
        }

        var carried = new Body(0, default, new TermVector[3]);
        for (int i = PerJoint.Last; i >= 0; i--)
        {
            SymbolicLink link = links[i];
            carried = carried.With(link);
            Gravity[i] = link.Project(carried.Mass * up[i], carried.Moment.Cross(up[i]));
            FillMassColumn(i, carried);
            carried = InParent(carried, link);
        }
    }

    /// <summary>What each joint down to the base feels of a unit acceleration of this one.</summary>
    private void FillMassColumn(int column, Body carried)
    {
        TermVector axis = links[column].Axis;
        bool slides = links[column].Slides;
        TermVector force = slides ? carried.Mass * axis : axis.Cross(carried.Moment);
        TermVector torque = slides ? carried.Moment.Cross(axis) : axis.Through(carried.Tensor);
        for (int row = column; row >= 0; row--)
        {
            Mass[row, column] = links[row].Project(force, torque);
            (force, torque) = links[row].ToParent(force, torque);
        }
    }

    /// <summary>The outward pass of Newton-Euler, without gravity or joint acceleration.</summary>
    private List<(TermVector Force, TermVector Torque)> VelocityForces()
    {
        TermVector spin = default;
        TermVector spinRate = default;
        TermVector acceleration = default;
        var map = new TermVector[3];

        // The links that share a frame turn about one axis, so their speeds are added up before they are used.
        TermVector outerSpin = default;
        TermVector outerRate = default;
        TermVector turning = default;

        List<(TermVector Force, TermVector Torque)> loads = [];
        foreach (SymbolicLink link in links)
        {
            acceleration = link.ToChild(acceleration + link.Offset.Through(map));
            if (!link.SharesFrame)
            {
                outerSpin = link.ToChild(spin);
                outerRate = link.ToChild(spinRate);
                turning = default;
            }

            TermVector motion = link.Speed * link.Axis;
            turning += link.Slides ? default : motion;
            spin = outerSpin + turning;
            spinRate = outerRate + outerSpin.Cross(turning);
            acceleration += link.Slides ? spin.Cross(motion + motion) : default;

            var squares = new TermVector(spin.X * spin.X, spin.Y * spin.Y, spin.Z * spin.Z);
            map = AccelerationMap(spin, spinRate, squares);
            TermVector force = link.Mass * acceleration + link.Moment.Through(map);
            TermVector torque = EulerTorque(map, squares, link.SecondMoments) + link.Moment.Cross(acceleration);
            loads.Add((force, torque));
        }

        return loads;
    }

    private void SumForcesInward(List<(TermVector Force, TermVector Torque)> loads)
    {
        TermVector force = default;
        TermVector torque = default;
        for (int i = PerJoint.Last; i >= 0; i--)
        {
            force += loads[i].Force;
            torque += loads[i].Torque;
            Coupling[i] = links[i].Project(force, torque);
            (force, torque) = links[i].ToParent(force, torque);
        }
    }

    /// <summary>Some links as one rigid body.</summary>
    private sealed record Body(Term Mass, TermVector Moment, TermVector[] Tensor)
    {
        public Body With(SymbolicLink link) =>
            new(Mass + link.Mass, Moment + link.Moment, [.. Tensor.Zip(link.Tensor, (carried, own) => carried + own)]);
    }
}
