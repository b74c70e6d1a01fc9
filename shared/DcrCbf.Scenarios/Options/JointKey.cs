using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Options;

/// <summary>The key by which a table names the joint that it is about.</summary>
internal static class JointKey
{
    public static int Read(Section section, Arm arm)
    {
        string name = section.Text("joint") ?? throw section.Missing("joint");
        string[] names = [.. arm.Joints.Select(joint => joint.Name)];
        int index = Array.IndexOf(names, name);
        return index >= 0
            ? index
            : throw section.Error("joint", $"cannot be '{UserText.Shorten(name)}'. {UserText.Suggest(name, names)}");
    }
}
