namespace DcrCbf.Physics;

/// <summary>Simulated time is whole nanoseconds, so that events which should coincide do.</summary>
public static class Clock
{
    public const long Never = long.MaxValue;
    public const long Microsecond = 1000;
    public const long Millisecond = 1000 * Microsecond;
    public const long Second = 1000 * Millisecond;

    public static long Nanoseconds(double seconds) => (long)Math.Round(seconds * 1e9);

    public static double Seconds(long nanoseconds) => nanoseconds / 1e9;
}
