namespace DcrCbf.Dynamics.Symbolic;

/// <summary>
/// One link's formulas, in the frame that its part of the recursions is written in. In the link's own frame its mass
/// is constant, but every vector has to be turned on the way in and out. An unturned link instead turns its mass, and
/// where its axis is parallel to the one before, both share a frame: a planar arm then needs no rotation at all.
/// </summary>
public sealed class SymbolicLink
{
    // From this frame to the parent's: its own turn, the mount, then the parent's pending turn.
    private readonly Turn own;
    private readonly TermVector[] mountRows;
    private readonly TermVector[] mountColumns;
    private readonly Turn outer;

    // The link's own frame lies at this turn about z, followed by this constant rotation.
    private readonly Turn pending;
    private readonly Matrix3 tilt;

    /// <summary>Of its own turn, or of the pending one.</summary>
    private readonly JointSum angle;

    /// <param name="earlier">The links of the nodes before this one.</param>
    public SymbolicLink(TreeNode node, TermGraph graph, IReadOnlyList<SymbolicLink> earlier, bool unturned)
    {
        Segment segment = node.Segment;
        SymbolicLink? parent = earlier.ElementAtOrDefault(node.Parent);
        Slides = segment.Slides;
        Speed = node.Ratio * graph.Input($"v{node.Leader}");

        Pose mount = new Pose(parent?.tilt ?? Matrix3.Identity, default) * segment.Mount;
        Turn before = parent?.pending ?? Turn.None;
        TermVector axis = TermVector.Of(mount.Rotation.Z, 1);
        TermVector travel = Slides ? node.Ratio * graph.Input($"q{node.Leader}") * axis : default;
        Offset = before.Of(TermVector.Of(mount.Origin, mount.Origin.Length) + travel);

        bool parallel = axis.X.Factor == 0 && axis.Y.Factor == 0;
        SharesFrame = unturned && (Slides || parallel);
        angle = SumAngle(node, parent, opposed: axis.Z.Factor < 0);

        Turn inherited = SharesFrame ? before : Turn.None;
        Turn turn = Slides ? inherited : TurnByAngle(graph, earlier);
        own = unturned ? Turn.None : turn;
        pending = unturned ? turn : Turn.None;

        Matrix3 entry = SharesFrame ? Matrix3.Identity : mount.Rotation;
        tilt = SharesFrame ? mount.Rotation : Matrix3.Identity;
        outer = SharesFrame ? Turn.None : before;
        mountColumns = Columns(entry, 1);
        mountRows = Columns(entry.Transposed, 1);
        Axis = SharesFrame ? before.Of(axis) : new TermVector(0, 0, 1);

        (double mass, Vector3 moment, Matrix3 tensor) = segment.Body.InParent(new Pose(tilt, default));
        TermVector[] constant = Columns(tensor, tensor.X.Length + tensor.Y.Length + tensor.Z.Length);
        Term halfTrace = 0.5 * (constant[0].X + constant[1].Y + constant[2].Z);
        Mass = mass;
        Moment = pending.Of(TermVector.Of(moment, moment.Length));
        Tensor = pending.Of(constant);
        SecondMoments = TermVector.Symmetric((r, c) => (r == c ? halfTrace : 0) - Tensor[r][c]);
    }

    public bool Slides { get; }

    public bool SharesFrame { get; }

    /// <summary>The C# for the angle whose sine and cosine are this link's inputs.</summary>
    public string Angle => angle.ToString();

    public Term Speed { get; }

    public TermVector Axis { get; }

    /// <summary>From the parent's origin, in the parent's frame.</summary>
    public TermVector Offset { get; }

    public Term Mass { get; }

    public TermVector Moment { get; }

    public TermVector[] Tensor { get; }

    /// <summary>∫ r·rᵀ dm.</summary>
    public TermVector[] SecondMoments { get; }

    public TermVector ToChild(TermVector x) => own.Back.Of(outer.Back.Of(x).Through(mountColumns));

    public TermVector ToParent(TermVector x) => outer.Of(own.Of(x).Through(mountRows));

    public (TermVector Force, TermVector Torque) ToParent(TermVector force, TermVector torque) =>
        (ToParent(force), ToParent(torque) + Offset.Cross(ToParent(force)));

    public TermVector[] ToParent(TermVector[] tensor)
    {
        TermVector[] turned = own.Of(tensor);
        return outer.Of(TermVector.Symmetric((r, c) => mountRows[r].Dot(mountRows[c].Through(turned))));
    }

    /// <summary>What the joint feels of a force and a torque at its origin.</summary>
    public Term Project(TermVector force, TermVector torque) => Axis.Dot(Slides ? force : torque);

    private static TermVector[] Columns(Matrix3 matrix, double scale) =>
        [TermVector.Of(matrix.X, scale), TermVector.Of(matrix.Y, scale), TermVector.Of(matrix.Z, scale)];

    /// <summary>Links that share a frame add up their angles.</summary>
    private JointSum SumAngle(TreeNode node, SymbolicLink? parent, bool opposed)
    {
        bool continues = SharesFrame && parent?.pending.Sin.Operation is not null;
        JointSum before = continues ? parent!.angle : JointSum.Zero;
        int sign = SharesFrame && opposed ? -1 : 1;
        return Slides ? before : before.Plus(sign * node.Ratio, node.Leader);
    }

    /// <summary>A linkage's angles cancel or recur. Inputs are named after the first link to use them.</summary>
    private Turn TurnByAngle(TermGraph graph, IReadOnlyList<SymbolicLink> earlier)
    {
        int first = earlier.TakeWhile(link => link.Slides || link.Angle != Angle).Count();
        return angle.IsZero ? Turn.None : new Turn(graph.Input($"s{first}"), graph.Input($"c{first}"));
    }
}
