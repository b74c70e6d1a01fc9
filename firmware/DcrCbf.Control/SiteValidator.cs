using System;
using static DcrCbf.Control.Numerics.Dimensions;
using static DcrCbf.Control.SettingsValidator;

namespace DcrCbf.Control;

/// <summary>Refuses walls and guards that a step could not compute with.</summary>
internal static class SiteValidator
{
    /// <summary>In m or rad.</summary>
    private const float Farthest = 1e5f;

    public static void Validate(FilterSettings settings)
    {
        SiteSettings site = settings.Site;
        Require((int)settings.Profile, 0f, 0f, "Profile");
        Require(site.Reach, 1e-6f, Farthest, "Site.Reach");
        Require(site.SlewCentre, -Farthest, Farthest, "Site.SlewCentre");
        Require(site.SlideRate, 1e-6f, Farthest, "Site.SlideRate");
        RequireItems(site.Frames, JointCount, JointCount, "Site.Frames");
        RequireItems(site.Guards, 1, SiteSettings.MostGuards, "Site.Guards");
        RequireItems(site.Walls, 1, SiteSettings.MostWalls, "Site.Walls");
        for (int i = 0; i < JointCount; i++)
        {
            Require(settings.Joints[i].Margin, 0f, Farthest, "Joints[" + i + "].Margin");
            RequireNumbers(site.Frames[i].Rotation, 9, 1.001f, "Site.Frames[" + i + "].Rotation");
            RequireNumbers(site.Frames[i].Origin, 3, Farthest, "Site.Frames[" + i + "].Origin");
        }

        for (int i = 0; i < site.Guards.Length; i++)
        {
            Validate(site.Guards[i], "Site.Guards[" + i + "]");
        }

        for (int i = 0; i < site.Walls.Length; i++)
        {
            Validate(site.Walls[i], "Site.Walls[" + i + "]");
        }
    }

    private static void Validate(GuardSettings guard, string name)
    {
        Require(guard.Joint, 0f, JointCount - 1, name + ".Joint");
        Require(guard.Radius, 0f, Farthest, name + ".Radius");
        Require(guard.Margin, 0f, Farthest, name + ".Margin");
        RequireNumbers(guard.Centre, 3, Farthest, name + ".Centre");
    }

    private static void Validate(WallSettings wall, string name)
    {
        Require((int)wall.Kind, 0f, (int)WallKind.MinSlew, name + ".Kind");
        Require(wall.Offset, -Farthest, Farthest, name + ".Offset");
        Require(wall.Margin, 0f, Farthest, name + ".Margin");
        if (wall.Kind == WallKind.Plane)
        {
            float[] normal = wall.Normal;
            RequireNumbers(normal, 3, 1.001f, name + ".Normal");
            float squaredLength = normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2];
            Require(squaredLength, 0.9999f, 1.0001f, name + ".Normal");
        }
    }

    private static void RequireItems(object[] items, int least, int most, string name)
    {
        Require(items == null ? 0 : items.Length, least, most, name + ".Length");
        foreach (object item in items)
        {
            if (item == null)
            {
                throw new ArgumentException(name + " holds a null.");
            }
        }
    }

    private static void RequireNumbers(float[] values, int count, float largest, string name)
    {
        Require(values == null ? 0 : values.Length, count, count, name + ".Length");
        foreach (float value in values)
        {
            Require(value, -largest, largest, name);
        }
    }
}
