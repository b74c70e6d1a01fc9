namespace DcrCbf.Control;

/// <summary>What a wall limits.</summary>
public enum WallKind
{
    /// <summary>normal·p of each guard.</summary>
    Plane = 0,

    /// <summary>Each guard's distance from the first joint's axis, from above.</summary>
    MaxRadius = 1,

    /// <summary>The same from below.</summary>
    MinRadius = 2,

    /// <summary>The first joint's angle, from above.</summary>
    MaxSlew = 3,

    /// <summary>The same from below.</summary>
    MinSlew = 4,
}

/// <summary>The walls, and the geometry of the arm that they keep in. <c>dcrcbf</c> derives it from a scenario.</summary>
public sealed class SiteSettings
{
    /// <summary>The most walls.</summary>
    public const int MostWalls = 8;

    /// <summary>The most guards.</summary>
    public const int MostGuards = 8;

    /// <summary>The most that the slew limits of a joint without end stops may lie apart, in rad.</summary>
    public const float WidestSlew = 6f;

    /// <summary>The four joints' frames, from the base outward.</summary>
    public FrameSettings[] Frames;

    /// <summary>The balls that are kept clear.</summary>
    public GuardSettings[] Guards;

    /// <summary>What they are kept clear of.</summary>
    public WallSettings[] Walls;

    /// <summary>How far from the root link's origin a guard can get, in m.</summary>
    public float Reach;

    /// <summary>A continuous first joint is counted within half a turn of this angle, in rad.</summary>
    public float SlewCentre;

    /// <summary>A joystick's speed into a wall is turned along it from this many times the distance on, in 1/s.</summary>
    public float SlideRate;
}

/// <summary>Where a joint is mounted. It turns about, or slides along, its frame's z axis.</summary>
public sealed class FrameSettings
{
    /// <summary>Whether the joint is prismatic.</summary>
    public bool Slides;

    /// <summary>The frame's axes with the joint at zero, in the frame before it: a 3×3 matrix by rows.</summary>
    public float[] Rotation;

    /// <summary>Its origin there: x, y and z in m.</summary>
    public float[] Origin;
}

/// <summary>A ball on the arm.</summary>
public sealed class GuardSettings
{
    /// <summary>The last joint that moves it, from 0 to 3.</summary>
    public int Joint;

    /// <summary>In that joint's frame: x, y and z in m.</summary>
    public float[] Centre;

    /// <summary>In m.</summary>
    public float Radius;

    /// <summary>What it keeps from every wall where the joints' own margins have no lever, in m.</summary>
    public float Margin;
}

/// <summary>One wall. Its lengths are in m, and in rad for a slew limit.</summary>
public sealed class WallSettings
{
    /// <summary>What it limits.</summary>
    public WallKind Kind;

    /// <summary>A plane's unit normal in the root link's frame, which points into the wall.</summary>
    public float[] Normal;

    /// <summary>The most that is allowed. For a limit from below, the negative of the least.</summary>
    public float Offset;

    /// <summary>What is kept from it besides the joints' own margins, for a tilt of the base.</summary>
    public float Margin;

    /// <summary>Whether it holds before the host has set it.</summary>
    public bool On;

    /// <summary>Whether the host must set it before the node arms.</summary>
    public bool Required;
}
