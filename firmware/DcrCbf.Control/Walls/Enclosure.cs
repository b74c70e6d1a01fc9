using System.Runtime.CompilerServices;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Walls;

/// <summary>
/// All walls. A law sets each joint's sweep, and gets back the room in which that joint's own barrier must stop it.
/// docs/wall-method.md has the method.
/// </summary>
internal sealed class Enclosure
{
    public readonly Wall[] Walls;

    /// <summary>Set whenever the walls are given a pose. The node clears it, to learn whether a cycle has done so.</summary>
    public bool HasSeenPose;

    private readonly Geometry geometry;

    /// <summary>Whether this step's demand has been deflected.</summary>
    private bool slides;

    public Enclosure(FilterSettings settings)
    {
        geometry = new Geometry(settings);
        Walls = new Wall[settings.Site.Walls.Length];
        for (int i = 0; i < Walls.Length; i++)
        {
            Walls[i] = new Wall(settings, settings.Site.Walls[i], geometry);
        }
    }

    public Sweep[] Sweeps => geometry.Sweeps;

    /// <summary>Null for settings without walls.</summary>
    public static Enclosure Of(FilterSettings settings) => settings.Site == null ? null : new Enclosure(settings);

    /// <summary>Starts anew with the arm at rest. A guard that stands beyond a wall gets a boundary where it is.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Restart(float[] position)
    {
        for (int i = 0; i < JointCount; i++)
        {
            Sweeps[i].Set(position[i], position[i], position[i]);
        }

        foreach (Wall wall in Walls)
        {
            wall.Restart();
        }

        Keep();
        foreach (Wall wall in Walls)
        {
            wall.Forgive();
        }
    }

    /// <summary>Works out each joint's room from the sweeps as they are set.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Keep()
    {
        geometry.Open();
        foreach (Wall wall in Walls)
        {
            if (!slides)
            {
                wall.EndSlide();
            }

            wall.Keep();
        }

        geometry.Settle();
        slides = false;
        HasSeenPose = true;
    }

    /// <summary>Turns a joystick's joint speeds along the walls that were near in the last step.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Slide(float[] velocity)
    {
        slides = true;
        geometry.Deflector.Begin(velocity);
        foreach (Wall wall in Walls)
        {
            wall.Slide(velocity);
        }
    }

    public bool IsReached()
    {
        foreach (Wall wall in Walls)
        {
            if (wall.IsReached)
            {
                return true;
            }
        }

        return false;
    }
}
