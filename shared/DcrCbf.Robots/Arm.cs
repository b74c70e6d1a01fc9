using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>
/// A chain of four moving joints from a URDF file. Joints that mimic them follow them. Every other
/// joint is locked, and its mass is carried.
/// </summary>
public sealed class Arm
{
    internal Arm(UrdfModel model, IReadOnlyList<UrdfJoint> chain, LockedJoints? locked = null)
    {
        Mechanism = new Mechanism(model, chain, locked ?? LockedJoints.None);
        Name = model.Name;
        Path = model.Path;
        Joints = PerJoint.Of(i => new ArmJoint(chain[i], [.. Mechanism.FollowersOf(i)]));
        Segments = SegmentBuilder.Build(Mechanism);
        LastLinkToSegment = Matrix3.WithZ(chain[PerJoint.Last].Axis).Transposed;
        List<string> flaws = new FlawInspection(Mechanism, Segments).Warnings();
        Warnings = [.. flaws, .. LinkInspection.Warnings(Mechanism, Segments)];
    }

    /// <summary>The robot's name in the file.</summary>
    public string Name { get; }

    /// <summary>The four joints, from the base outward.</summary>
    public IReadOnlyList<ArmJoint> Joints { get; }

    /// <summary>Likely placeholders, harmless flaws and parts that are not read, each with its place.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal string Path { get; }

    internal Mechanism Mechanism { get; }

    internal IReadOnlyList<Segment> Segments { get; private set; }

    /// <summary>Turns coordinates of the last joint's child link into those of the last segment.</summary>
    internal Matrix3 LastLinkToSegment { get; }

    /// <summary>Reads an arm. Meshes are never opened.</summary>
    /// <param name="path">The URDF file.</param>
    /// <param name="joints">Four joint names from the base outward, or null if exactly four joints can move.</param>
    /// <exception cref="InputException">The file cannot be read, or describes no usable arm.</exception>
    public static Arm Load(string path, IReadOnlyList<string>? joints)
    {
        UrdfModel model = UrdfReader.Read(path);
        return new Arm(model, ChainFinder.Select(model, joints, new SourceLocation(path)));
    }

    /// <summary>Evaluates the dynamics in double precision, with gravity 9.81 m/s² along −z of the root link.</summary>
    /// <param name="position">q, four values.</param>
    /// <param name="velocity">v, four values.</param>
    /// <returns>The four rows of M(q), and C·v + G.</returns>
    public (double[][] Mass, double[] Bias) Evaluate(ReadOnlySpan<double> position, ReadOnlySpan<double> velocity)
    {
        var dynamics = new ArmDynamics(Segments);
        dynamics.Evaluate(position, velocity);
        return ([.. dynamics.Mass.Chunk(PerJoint.Count)], dynamics.Bias);
    }

    /// <summary>The same arm with its motors' inertias, as the joints feel them.</summary>
    internal Arm WithRotors(double[] rotors)
    {
        var geared = (Arm)MemberwiseClone();
        geared.Segments = PerJoint.Of(i => Segments[i] with { Rotor = rotors[i] });
        return geared;
    }
}
