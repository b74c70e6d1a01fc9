using DcrCbf.Robots;
using DcrCbf.Robots.Urdf;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>Reads from the [robot] table which joints move, and where the others are locked.</summary>
internal static class ArmReader
{
    public static Arm Read(Section robot, UrdfModel model)
    {
        IReadOnlyList<UrdfJoint> chain = ChainFinder.Select(model, robot.Texts("joints"), robot.At("joints"));
        string[] names = robot.Texts("locked") ?? [];
        double[] positions = robot.Numbers("locked_at", Bounds.Position) ?? [];
        if (names.Length != positions.Length)
        {
            throw robot.Error(
                "locked_at",
                $"has {positions.Length} values, and needs one for each of the {names.Length} joints in locked."
            );
        }

        return new Arm(model, chain, new LockedJoints([.. names.Zip(positions)], robot.At("locked")));
    }
}
