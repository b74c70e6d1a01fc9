namespace DcrCbf.Robots.Urdf;

/// <summary>A joint's position is the multiplier times that of its leader, plus the offset.</summary>
internal sealed record Mimic(string Leader, double Multiplier = 1, double Offset = 0)
{
    /// <summary>The same position in terms of the joint that the leader follows in turn.</summary>
    public Mimic Through(Mimic next) => new(next.Leader, Multiplier * next.Multiplier, At(next.Offset));

    public double At(double leaderPosition) => Multiplier * leaderPosition + Offset;

    public double LeaderAt(double position) => (position - Offset) / Multiplier;
}
