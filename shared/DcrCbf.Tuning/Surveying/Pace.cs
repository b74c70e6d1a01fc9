namespace DcrCbf.Tuning.Surveying;

/// <summary>How briskly the arm may move. The errors of a wrong model grow with it.</summary>
/// <param name="SpeedShare">Of the highest speed limit. Joints that are slower anyway keep their own.</param>
/// <param name="RunUp">The least time in which a joint gets from rest to that speed, in periods.</param>
public sealed record Pace(double SpeedShare, int RunUp)
{
    /// <summary>The gains make no use of a shorter run-up.</summary>
    public static readonly Pace Briskest = new(1, 10);

    /// <summary>It costs a move hardly any time.</summary>
    public static readonly Pace Smooth = new(1, 18);

    public const double LeastSpeedShare = 0.12;

    /// <summary>The gains stop growing below this period, in s.</summary>
    private const double ShortestPeriod = 0.005;

    /// <summary>In steps of 2 %.</summary>
    public static Pace Slowed(double speedShare) =>
        new(Math.Max(Math.Floor(50 * speedShare) / 50, LeastSpeedShare), 22);

    /// <summary>In s.</summary>
    public double RunUpTime(double period) => RunUp * Math.Max(period, ShortestPeriod);
}
