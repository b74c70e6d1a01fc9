using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>In rad or m.</summary>
internal readonly record struct PositionRange(double Lower, double Upper)
{
    public bool Contains(double position, double slack) => position >= Lower - slack && position <= Upper + slack;

    public override string ToString() => $"{Lower.Show()} to {Upper.Show()}";
}
