using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>
/// A chain of four moving joints from a URDF file. Every other joint is locked at zero and its mass is carried.
/// </summary>
public sealed class Arm
{
    internal Arm(UrdfModel model, IReadOnlyList<UrdfJoint> chain)
    {
        Name = model.Name;
        Path = model.Path;
        Joints = [.. chain.Select(joint => new ArmJoint(joint))];
        Locked = [.. model.Joints.Except(chain).Where(joint => joint.Type != "fixed").Select(joint => joint.Name)];
        Segments = SegmentBuilder.Build(model, chain);
        LastLinkToSegment = Matrix3.WithZ(chain[PerJoint.Last].Axis).Transposed;
        Warnings = [.. LinkInspection.Warnings(model, chain, Segments)];
    }

    /// <summary>The robot's name in the file.</summary>
    public string Name { get; }

    /// <summary>The four joints, from the base outward.</summary>
    public IReadOnlyList<ArmJoint> Joints { get; }

    /// <summary>Masses and inertias that look like placeholders, each with its place in the file.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal string Path { get; }

    internal IReadOnlyList<string> Locked { get; }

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
