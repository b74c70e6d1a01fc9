using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Reads what the dynamics need from a URDF file: inertias, joint frames and limits.</summary>
internal static class UrdfReader
{
    public static UrdfModel Read(string path) => Parse(TextFile.Read(path, InputLimits.UrdfBytes), path);

    public static UrdfModel Parse(string text, string path)
    {
        var robot = UrdfElement.Root(text, path);
        UrdfElement[] links = [.. robot.Children("link")];
        UrdfElement[] joints = [.. robot.Children("joint")];
        if (Math.Max(links.Length, joints.Length) > InputLimits.Links)
        {
            throw robot.Location.Error($"the robot has more links or joints than the limit of {InputLimits.Links}.");
        }

        string name = robot.Has("name") ? robot.Name("name") : "robot";
        return new UrdfModel(path, name, [.. links.Select(LinkReader.Read)], [.. joints.Select(JointReader.Read)])
        {
            Unread = [.. UnreadParts.OfRobot(robot)],
        };
    }
}
