namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// An arm's M, C·v and G as formulas, by recursions over its links, in frames where most constants are zero.
/// It shares nothing with the simulator's <see cref="ArmDynamics"/> but the segments.
/// </summary>
public sealed class SymbolicDynamics
{
    private readonly TreeNode[] nodes;
    private readonly List<SymbolicLink> links = [];

    /// <param name="unturned">
    /// Bit i: the frames of joint i and its followers do not turn with them. Every choice gives the same values.
    /// </param>
    public SymbolicDynamics(IReadOnlyList<Segment> segments, int unturned)
    {
        var graph = new TermGraph();
        nodes = Regroup(TreeNode.Of(segments));
        foreach (TreeNode node in nodes)
        {
            links.Add(new SymbolicLink(node, graph, links, unturned: (unturned >> node.Leader & 1) != 0));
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
    private static TreeNode[] Regroup(TreeNode[] nodes)
    {
        Inertia[] bodies = [.. nodes.Select(node => node.Segment.Body)];
        foreach ((int i, TreeNode child) in nodes.Index().Reverse().Where(pair => pair.Item.Parent != TreeNode.Root))
        {
            Inertia unchanged = UnchangedPart(bodies[i], child.Segment.Slides);
            bodies[i] += -1 * unchanged;
            bodies[child.Parent] += unchanged.InParent(child.Segment.Mount);
        }

        return [.. nodes.Zip(bodies, (node, body) => node with { Segment = node.Segment with { Body = body } })];
    }

    /// <summary>The tensor behind a slide, or what is symmetric about a turning axis.</summary>
    private static Inertia UnchangedPart(Inertia body, bool slides)
    {
        double across = body.Tensor[1, 1];
        return slides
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

    /// <summary>The composite-body algorithm, which also yields gravity from the composite first moments.</summary>
    private void ComposeBodies()
    {
        var up = new TermVector[nodes.Length];
        foreach ((int i, TreeNode node) in nodes.Index())
        {
            bool onRoot = node.Parent == TreeNode.Root;
            up[i] = links[i].ToChild(onRoot ? new TermVector(0, 0, ArmDynamics.Gravity) : up[node.Parent]);
        }

        Body[] beyond = [.. nodes.Select(_ => new Body(0, default, new TermVector[3]))];
        foreach ((int i, TreeNode node) in nodes.Index().Reverse())
        {
            SymbolicLink link = links[i];
            Body carried = beyond[i].With(new Body(link.Mass, link.Moment, link.Tensor));
            Gravity[node.Leader] += node.Ratio * link.Project(carried.Mass * up[i], carried.Moment.Cross(up[i]));
            AddMassColumn(i, carried);
            if (node.Parent != TreeNode.Root)
            {
                beyond[node.Parent] = beyond[node.Parent].With(InParent(carried, link));
            }
        }
    }

    /// <summary>What each joint down to the base feels of a unit acceleration of this one.</summary>
    private void AddMassColumn(int column, Body carried)
    {
        TermVector axis = links[column].Axis;
        bool slides = links[column].Slides;
        TermVector force = slides ? carried.Mass * axis : axis.Cross(carried.Moment);
        TermVector torque = slides ? carried.Moment.Cross(axis) : axis.Through(carried.Tensor);
        for (int row = column; row != TreeNode.Root; row = nodes[row].Parent)
        {
            AddMass(row, column, links[row].Project(force, torque));
            (force, torque) = links[row].ToParent(force, torque);
        }
    }

    /// <summary>
    /// An entry between two nodes goes to their leaders. Where they have the same one, its mirror image does too.
    /// </summary>
    private void AddMass(int row, int column, Term entry)
    {
        int first = Math.Min(nodes[row].Leader, nodes[column].Leader);
        int second = Math.Max(nodes[row].Leader, nodes[column].Leader);
        int copies = first == second && row != column ? 2 : 1;
        Mass[first, second] += copies * nodes[row].Ratio * nodes[column].Ratio * entry;
    }

    /// <summary>The outward pass of Newton-Euler, without gravity or joint acceleration.</summary>
    private List<(TermVector Force, TermVector Torque)> VelocityForces()
    {
        List<LinkMotion> motions = [];
        List<(TermVector Force, TermVector Torque)> loads = [];
        foreach ((TreeNode node, SymbolicLink link) in nodes.Zip(links))
        {
            var motion = new LinkMotion(motions.ElementAtOrDefault(node.Parent) ?? LinkMotion.Still, link);
            motions.Add(motion);
            loads.Add(motion.LoadOf(link));
        }

        return loads;
    }

    private void SumForcesInward(List<(TermVector Force, TermVector Torque)> loads)
    {
        var forceBeyond = new TermVector[nodes.Length];
        var torqueBeyond = new TermVector[nodes.Length];
        foreach ((int i, TreeNode node) in nodes.Index().Reverse())
        {
            TermVector force = forceBeyond[i] + loads[i].Force;
            TermVector torque = torqueBeyond[i] + loads[i].Torque;
            Coupling[node.Leader] += node.Ratio * links[i].Project(force, torque);
            if (node.Parent != TreeNode.Root)
            {
                (force, torque) = links[i].ToParent(force, torque);
                forceBeyond[node.Parent] += force;
                torqueBeyond[node.Parent] += torque;
            }
        }
    }

    /// <summary>Some links as one rigid body.</summary>
    private sealed record Body(Term Mass, TermVector Moment, TermVector[] Tensor)
    {
        public Body With(Body other) =>
            new(Mass + other.Mass, Moment + other.Moment, [.. Tensor.Zip(other.Tensor, (own, added) => own + added)]);
    }
}
