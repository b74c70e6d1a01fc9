using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Walls;

/// <summary>Reads a [[guard]], and derives the guards of a scenario that has none.</summary>
internal static class GuardReader
{
    /// <summary>Lengths on a site, in m. The host's messages carry no more.</summary>
    public static readonly Bounds Length = new(-500, 500);

    public static Guard Read(Section section, Arm arm)
    {
        string link = section.Text("link") ?? throw section.Missing("link");
        IEnumerable<string> links = arm.Mechanism.Model.Links.Keys;
        if (!links.Contains(link))
        {
            throw section.Error(
                "link",
                $"names '{UserText.Shorten(link)}', and the robot has no such link. {UserText.Suggest(link, links)}"
            );
        }

        (_, string? segment, Pose pose) = SegmentBuilder.Place(arm.Mechanism, link);
        int joint = Array.FindIndex(PerJoint.Indices, i => arm.Joints[i].Name == segment);
        if (joint < 0)
        {
            string cause = segment is null ? "none of the four joints moves" : $"the mimic joint '{segment}' moves";
            throw section.Error("link", $"names '{link}', which {cause}. Choose a link that one of the four carries.");
        }

        Vector3 xyz = ReadVector(section, "xyz") ?? default;
        return new Guard(link, xyz, joint, pose.Place(xyz), section.Number("radius", Length with { Least = 0 }) ?? 0);
    }

    /// <summary>The last two joints, and a tip twice as far out as the last link's centre of mass.</summary>
    public static Guard[] Derive(Arm arm)
    {
        Guard[] ends =
        [
            At(1, arm.Segments[2].Mount.Origin),
            At(2, arm.Segments[3].Mount.Origin),
            At(PerJoint.Last, 2 * arm.Segments[PerJoint.Last].Body.Centre),
        ];

        // A point at its own joint is the one before it, unless that joint slides.
        return [.. ends.Where(end => end.Joint == 1 || end.Centre.Length > 1e-6 || arm.Segments[end.Joint].Slides)];

        Guard At(int joint, Vector3 centre)
        {
            string link = arm.Joints[joint].Link;
            Pose pose = SegmentBuilder.Place(arm.Mechanism, link).Pose;
            return new Guard(link, pose.Rotation.Transposed * (centre - pose.Origin), joint, centre, Radius: 0);
        }
    }

    public static Vector3? ReadVector(Section section, string key) =>
        section.Numbers(key, Length) switch
        {
            null => null,
            [var x, var y, var z] => new Vector3(x, y, z),
            _ => throw section.Error(key, "should be three numbers, [x, y, z]."),
        };
}
