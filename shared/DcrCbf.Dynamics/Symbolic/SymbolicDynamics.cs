namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// An arm's M, C·v and G as formulas, by recursions over its links, in frames where most constants are zero.
/// It shares nothing with the simulator's <see cref="ArmDynamics"/> but the segments.
/// </summary>
public sealed class SymbolicDynamics
{
    private readonly SymbolicLink[] links = new SymbolicLink[4];

    /// <param name="unturned">Bit i: link i's frame does not turn with it. Every choice gives the same values.</param>
    public SymbolicDynamics(IReadOnlyList<Segment> segments, int unturned)
    {
        var graph = new TermGraph();
        foreach ((int i, Segment segment) in Regroup(segments).Index())
        {
            links[i] = new SymbolicLink(segment, graph, i, links.ElementAtOrDefault(i - 1), (unturned >> i & 1) != 0);
        }

        ComposeBodies();
        PropagateVelocities();
    }

    public IReadOnlyList<SymbolicLink> Links => links;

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
                : new Inertia(
                    body.Mass,
                    new Vector3(0, 0, body.Moment.Z),
                    Matrix3.Diagonal(body.Tensor[1, 1], body.Tensor[1, 1], 0)
                );
            segments[i] = segments[i] with { Body = body + -1 * unchanged };
            segments[i - 1] = segments[i - 1] with
            {
                Body = segments[i - 1].Body + unchanged.InParent(segments[i].Mount),
            };
        }

        return segments;
    }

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
            SymbolicLink link = links[i];
            mass += link.Mass;
            moment += link.Moment;
            tensor = [.. tensor.Zip(link.Tensor, (carried, own) => carried + own)];
            Gravity[i] = link.Project(mass * up[i], moment.Cross(up[i]));

            (TermVector force, TermVector torque) = link.Slides
                ? (mass * link.Axis, moment.Cross(link.Axis))
                : (link.Axis.Cross(moment), link.Axis.Through(tensor));
            for (int j = i; j >= 0; j--)
            {
                Mass[j, i] = links[j].Project(force, torque);
                (force, torque) = links[j].ToParent(force, torque);
            }

            TermVector turned = link.ToParent(moment),
                p = link.Offset,
                shifted = turned + mass * p;
            TermVector[] rotated = link.ToParent(tensor);
            Term Diagonal(int k) => p[k] * (shifted[k] + turned[k]);
            Term Entry(int r, int c) =>
                r == c
                    ? rotated[r][r] + Diagonal((r + 1) % 3) + Diagonal((r + 2) % 3)
                    : rotated[r][c] - shifted[r] * p[c] - p[r] * turned[c];
            tensor = TermVector.Symmetric(Entry);
            moment = shifted;
        }
    }

    /// <summary>Newton-Euler without gravity or joint acceleration, through U = [α]× + [ω]×², which maps a point to its acceleration.</summary>
    private void PropagateVelocities()
    {
        // The links that share a frame turn about one axis, so their speeds are added up before they are used.
        TermVector spin = default,
            spinRate = default,
            acceleration = default,
            outerSpin = default,
            outerRate = default,
            turning = default;
        TermVector[] u = new TermVector[3],
            forces = new TermVector[4],
            torques = new TermVector[4];
        for (int i = 0; i < 4; i++)
        {
            SymbolicLink link = links[i];
            acceleration = link.ToChild(acceleration + link.Offset.Through(u));
            if (!link.SharesFrame)
            {
                (outerSpin, outerRate, turning) = (link.ToChild(spin), link.ToChild(spinRate), default);
            }

            TermVector motion = link.Speed * link.Axis;
            turning += link.Slides ? default : motion;
            (spin, spinRate) = (outerSpin + turning, outerRate + outerSpin.Cross(turning));
            acceleration += link.Slides ? spin.Cross(motion + motion) : default;

            Term xx = spin.X * spin.X,
                yy = spin.Y * spin.Y,
                zz = spin.Z * spin.Z,
                xy = spin.X * spin.Y,
                xz = spin.X * spin.Z,
                yz = spin.Y * spin.Z;
            u =
            [
                new(-(yy + zz), xy - spinRate.Z, xz + spinRate.Y),
                new(xy + spinRate.Z, -(xx + zz), yz - spinRate.X),
                new(xz - spinRate.Y, yz + spinRate.X, -(xx + yy)),
            ];

            // I·α + ω × I·ω is the skew part of U·J, where J is the tensor of second moments.
            // Its two diagonal entries meet the same entry of J, and their difference is that of two squares.
            TermVector[] second = link.SecondMoments,
                map = u;
            TermVector squares = new(xx, yy, zz);
            Term Skew(int a, int b, int c) =>
                (squares[c] - squares[b]) * second[b][c]
                + map[c][a] * second[b][a]
                + map[c][b] * second[b][b]
                - map[b][a] * second[c][a]
                - map[b][c] * second[c][c];
            forces[i] = link.Mass * acceleration + link.Moment.Through(u);
            torques[i] = TermVector.From(k => Skew(k, (k + 1) % 3, (k + 2) % 3)) + link.Moment.Cross(acceleration);
        }

        TermVector force = default,
            torque = default;
        for (int i = 3; i >= 0; i--)
        {
            force += forces[i];
            torque += torques[i];
            Coupling[i] = links[i].Project(force, torque);
            (force, torque) = links[i].ToParent(force, torque);
        }
    }
}
