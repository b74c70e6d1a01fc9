using DcrCbf.IO;
using DcrCbf.Robots.Urdf;

namespace DcrCbf.Robots;

/// <summary>The positions, in rad or m, at which the user holds joints that are not controlled.</summary>
/// <param name="Location">Where they are written.</param>
internal sealed record LockedJoints(IReadOnlyList<(string Name, double Position)> Joints, SourceLocation Location)
{
    public static readonly LockedJoints None = new([], default);

    /// <summary>Zero for a joint that is not named.</summary>
    public double PositionOf(string name) => Joints.FirstOrDefault(joint => joint.Name == name).Position;

    public void Check(UrdfModel model, IReadOnlyList<UrdfJoint> chain)
    {
        HashSet<string> seen = [];
        foreach ((string name, _) in Joints)
        {
            if (chain.Contains(ChainFinder.FindIndependent(model, name, Location)))
            {
                throw Location.Error($"joint '{name}' is one of the four that move, so it cannot be locked.");
            }

            if (!seen.Add(name))
            {
                throw Location.Error($"joint '{name}' is locked twice.");
            }
        }
    }
}
