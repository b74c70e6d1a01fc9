namespace DcrCbf.Robots;

/// <summary>
/// An arm's M, C·v and G as formulas, by the recursions in each joint's own frame, where most constants are zero.
/// It shares nothing with the simulator's <see cref="ArmDynamics"/> but the segments.
/// </summary>
internal sealed class SymbolicDynamics
{
    private static readonly TermVector AxisZ = new(0, 0, 1);

    private readonly Link[] links;

    public SymbolicDynamics(IReadOnlyList<Segment> segments)
    {
        var graph = new TermGraph();
        links = [.. Regroup(segments).Select((segment, i) => new Link(segment, graph, i))];
        ComposeBodies();
        PropagateVelocities();
    }

    /// <summary>Filled on and above the diagonal.</summary>
    public Term[,] Mass { get; } = new Term[4, 4];

    public Term[] Gravity { get; } = new Term[4];

    public Term[] Coupling { get; } = new Term[4];

    /// <summary>
    /// Hands each parent the part of its child that the joint's motion leaves unchanged: what is symmetric about a turning
    /// axis, or the tensor behind a slide. The dynamics stay the same, and many constants become zero.
    /// </summary>
    private static Segment[] Regroup(IReadOnlyList<Segment> original)
    {
        Segment[] segments = [.. original];
        for (int i = 3; i > 0; i--)
        {
            Inertia body = segments[i].Body;
            Inertia unchanged = segments[i].Slides
                ? new Inertia(0, default, body.Tensor)
                : new Inertia(body.Mass, new Vector3(0, 0, body.Moment.Z), Matrix3.Diagonal(body.Tensor[1, 1], body.Tensor[1, 1], 0));
            segments[i] = segments[i] with { Body = body + -1 * unchanged };
            segments[i - 1] = segments[i - 1] with { Body = segments[i - 1].Body + unchanged.InParent(segments[i].Mount) };
        }

        return segments;
    }

    private static TermVector Times(TermVector[] rows, TermVector x) => TermVector.From(i => rows[i].Dot(x));

    /// <summary>The composite-body algorithm, which also yields gravity from the composite first moments.</summary>
    private void ComposeBodies()
    {
        var up = new TermVector[4];
        for (int i = 0; i < 4; i++)
        {
            up[i] = links[i].ToChild(i == 0 ? new TermVector(0, 0, ArmDynamics.Gravity) : up[i - 1]);
        }

        Term mass = 0;
        TermVector moment = default;
        var tensor = new TermVector[3];
        for (int i = 3; i >= 0; i--)
        {
            Link link = links[i];
            mass += link.Mass;
            moment += link.Moment;
            tensor = [.. tensor.Zip(link.Tensor, (carried, own) => carried + own)];
            Gravity[i] = link.Slides ? mass * up[i].Z : moment.Cross(up[i]).Z;

            TermVector force = link.Slides ? mass * AxisZ : AxisZ.Cross(moment), torque = link.Slides ? moment.Cross(AxisZ) : tensor[2];
            for (int j = i; j >= 0; j--)
            {
                Mass[j, i] = links[j].Slides ? force.Z : torque.Z;
                (force, torque) = links[j].ToParent(force, torque);
            }

            TermVector turned = link.ToParent(moment), p = link.Offset, shifted = turned + mass * p;
            TermVector[] rotated = link.ToParent(tensor);
            Term Diagonal(int k) => p[k] * (shifted[k] + turned[k]);
            Term Entry(int r, int c) => r == c ? rotated[r][r] + Diagonal((r + 1) % 3) + Diagonal((r + 2) % 3) : rotated[r][c] - shifted[r] * p[c] - p[r] * turned[c];
            tensor = Symmetric(Entry);
            moment = shifted;
        }
    }

    /// <summary>Newton-Euler without gravity or joint acceleration, through U = [α]× + [ω]×², which maps a point to its acceleration.</summary>
    private void PropagateVelocities()
    {
        TermVector spin = default, spinRate = default, acceleration = default;
        TermVector[] u = new TermVector[3], forces = new TermVector[4], torques = new TermVector[4];
        for (int i = 0; i < 4; i++)
        {
            Link link = links[i];
            acceleration = link.ToChild(acceleration + Times(u, link.Offset));
            spin = link.ToChild(spin);
            spinRate = link.ToChild(spinRate);
            TermVector motion = link.Speed * AxisZ;
            if (link.Slides)
            {
                acceleration += spin.Cross(motion + motion);
            }
            else
            {
                spinRate += spin.Cross(motion);
                spin += motion;
            }

            Term xx = spin.X * spin.X, yy = spin.Y * spin.Y, zz = spin.Z * spin.Z, xy = spin.X * spin.Y, xz = spin.X * spin.Z, yz = spin.Y * spin.Z;
            u = [new(-(yy + zz), xy - spinRate.Z, xz + spinRate.Y), new(xy + spinRate.Z, -(xx + zz), yz - spinRate.X), new(xz - spinRate.Y, yz + spinRate.X, -(xx + yy))];

            // I·α + ω × I·ω is the skew part of U·J, where J is the tensor of second moments.
            Term halfTrace = 0.5 * (link.Tensor[0].X + link.Tensor[1].Y + link.Tensor[2].Z);
            TermVector[] second = Symmetric((r, c) => (r == c ? halfTrace : 0) - link.Tensor[r][c]), map = u;
            forces[i] = link.Mass * acceleration + Times(u, link.Moment);
            torques[i] = TermVector.From(k => map[(k + 2) % 3].Dot(second[(k + 1) % 3]) - map[(k + 1) % 3].Dot(second[(k + 2) % 3])) + link.Moment.Cross(acceleration);
        }

        TermVector force = default, torque = default;
        for (int i = 3; i >= 0; i--)
        {
            force += forces[i];
            torque += torques[i];
            Coupling[i] = links[i].Slides ? force.Z : torque.Z;
            (force, torque) = links[i].ToParent(force, torque);
        }
    }

    private static TermVector[] Symmetric(Func<int, int, Term> upper) =>
        [.. Enumerable.Range(0, 3).Select(r => TermVector.From(c => upper(Math.Min(r, c), Math.Max(r, c))))];

    /// <summary>A segment's constants and its joint's variables.</summary>
    private sealed class Link
    {
        private readonly TermVector[] mountRows, mountColumns;
        private readonly Term sin, cos;

        public Link(Segment segment, TermGraph graph, int index)
        {
            Slides = segment.Slides;
            (sin, cos) = Slides ? (0, 1) : (graph.Input($"s{index}"), graph.Input($"c{index}"));
            Speed = graph.Input($"v{index}");
            mountColumns = Columns(segment.Mount.Rotation, 1);
            mountRows = Columns(segment.Mount.Rotation.Transposed, 1);
            Offset = TermVector.Of(segment.Mount.Origin, segment.Mount.Origin.Length) + (Slides ? graph.Input($"q{index}") * mountColumns[2] : default);
            (double mass, Vector3 moment, Matrix3 tensor) = segment.Body;
            Mass = mass;
            Moment = TermVector.Of(moment, moment.Length);
            Tensor = Columns(tensor, tensor.X.Length + tensor.Y.Length + tensor.Z.Length);
        }

        public bool Slides { get; }

        public Term Speed { get; }

        public Term Mass { get; }

        public TermVector Offset { get; }

        public TermVector Moment { get; }

        public TermVector[] Tensor { get; }

        public TermVector ToChild(TermVector x)
        {
            x = Times(mountColumns, x);
            return new(cos * x.X + sin * x.Y, cos * x.Y - sin * x.X, x.Z);
        }

        public TermVector ToParent(TermVector x) => Times(mountRows, Turn(x));

        public (TermVector Force, TermVector Torque) ToParent(TermVector force, TermVector torque) => (ToParent(force), ToParent(torque) + Offset.Cross(ToParent(force)));

        /// <summary>R·I·Rᵀ, with the turn about z in its double-angle form.</summary>
        public TermVector[] ToParent(TermVector[] tensor)
        {
            Term difference = tensor[0].X - tensor[1].Y, product = tensor[0].Y, sinCos = sin * cos, sinSin = sin * sin;
            Term moved = difference * sinSin + (product + product) * sinCos;
            Term xy = difference * sinCos + product * (cos * cos - sinSin);
            TermVector last = Turn(tensor[2]);
            TermVector[] turned = [new(tensor[0].X - moved, xy, last.X), new(xy, tensor[1].Y + moved, last.Y), last];
            return Symmetric((r, c) => mountRows[r].Dot(Times(turned, mountRows[c])));
        }

        private static TermVector[] Columns(Matrix3 matrix, double scale) => [TermVector.Of(matrix.X, scale), TermVector.Of(matrix.Y, scale), TermVector.Of(matrix.Z, scale)];

        private TermVector Turn(TermVector x) => new(cos * x.X - sin * x.Y, sin * x.X + cos * x.Y, x.Z);
    }
}
