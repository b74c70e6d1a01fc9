using DcrCbf.Control;
using DcrCbf.Dynamics;

namespace DcrCbf.Scenarios.Walls;

/// <summary>A wall keeps the <see cref="Site.Extent"/> of every guard at or below its offset.</summary>
/// <param name="Normal">Of a plane: of unit length, and pointing into the wall.</param>
/// <param name="Offset">In m, or rad for a slew limit. It is the negative of a least radius or a least slew.</param>
public sealed record Wall(string Name, WallKind Kind, Vector3 Normal, double Offset)
{
    /// <summary>Whether it holds before the host has set it.</summary>
    public bool IsOn { get; init; } = true;

    /// <summary>Whether the host must set it before the node arms.</summary>
    public bool IsRequired { get; init; }

    public bool IsSlew => Kind is WallKind.MaxSlew or WallKind.MinSlew;

    /// <summary>Turns an offset into the value that a scenario and the host give, and back.</summary>
    public int Sign => SignOf(Kind);

    public string Unit => IsSlew ? "rad" : "m";

    public string QuotedName => $"'{Name}'";

    public static int SignOf(WallKind kind) => kind is WallKind.MinRadius or WallKind.MinSlew ? -1 : 1;
}
