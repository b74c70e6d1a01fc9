namespace DcrCbf.Dynamics;

/// <summary>
/// What <see cref="ArmDynamics"/> computes, for an arm with followers. Each body has a Jacobian J for the four joints,
/// and adds Jᵀ·I·J to the mass matrix and Jᵀ·f to the bias.
/// </summary>
internal sealed class LinkageDynamics
{
    private readonly TreeNode[] nodes;
    private readonly Motion[] motions;
    private readonly Motion root = new();
    private readonly Motion last;

    public LinkageDynamics(IReadOnlyList<Segment> segments)
    {
        nodes = TreeNode.Of(segments);
        motions = [.. nodes.Select(_ => new Motion())];
        last = motions[Array.FindIndex(nodes, node => node.Segment.Name == segments[PerJoint.Last].Name)];
    }

    public Pose LastFrame => last.Frame;

    public SpatialVector[] LastJacobian => last.Jacobian;

    /// <param name="up">Gravity enters as this acceleration of the root.</param>
    public void Move(ReadOnlySpan<double> position, ReadOnlySpan<double> velocity, Vector3 up)
    {
        root.Acceleration = new SpatialVector(default, up);
        for (int i = 0; i < nodes.Length; i++)
        {
            TreeNode node = nodes[i];
            Motion carrier = node.Parent == TreeNode.Root ? root : motions[node.Parent];
            motions[i].Follow(carrier, node, position[node.Leader], velocity[node.Leader]);
        }
    }

    /// <summary>Writes M and C·v + G for the last <see cref="Move"/>.</summary>
    public void Sum(double[] mass, double[] bias)
    {
        Array.Clear(mass);
        Array.Clear(bias);
        for (int i = 0; i < nodes.Length; i++)
        {
            AddBody(nodes[i].Segment.Body.InParent(motions[i].Frame), motions[i], mass, bias);
            mass[JointMatrix.Index(nodes[i].Leader, nodes[i].Leader)] += nodes[i].Segment.Rotor;
        }
    }

    private static void AddBody(in Inertia body, Motion motion, double[] mass, double[] bias)
    {
        SpatialVector force = body.ForceFor(motion.Velocity, motion.Acceleration);
        for (int row = 0; row < PerJoint.Count; row++)
        {
            bias[row] += motion.Jacobian[row].Dot(force);
            SpatialVector unitForce = body.Times(motion.Jacobian[row]);
            for (int column = 0; column <= row; column++)
            {
                mass[JointMatrix.Index(row, column)] += motion.Jacobian[column].Dot(unitForce);
                mass[JointMatrix.Index(column, row)] = mass.Entry(row, column);
            }
        }
    }

    /// <summary>One segment's, in root coordinates, while no joint accelerates.</summary>
    private sealed class Motion
    {
        public Pose Frame { get; private set; } = Pose.Identity;

        public SpatialVector Velocity { get; private set; }

        public SpatialVector Acceleration { get; set; }

        /// <summary>The velocity that a unit speed of each controlled joint gives it.</summary>
        public SpatialVector[] Jacobian { get; } = new SpatialVector[PerJoint.Count];

        public void Follow(Motion carrier, TreeNode node, double leaderPosition, double leaderSpeed)
        {
            Pose mount = carrier.Frame * node.Segment.Mount;
            Frame = mount.Moved(node.Segment.Slides, node.Ratio * leaderPosition);
            SpatialVector axis = node.Ratio * mount.Axis(node.Segment.Slides);
            Velocity = carrier.Velocity + leaderSpeed * axis;
            Acceleration = carrier.Acceleration + leaderSpeed * carrier.Velocity.Cross(axis);
            carrier.Jacobian.CopyTo(Jacobian, 0);
            Jacobian[node.Leader] += axis;
        }
    }
}
