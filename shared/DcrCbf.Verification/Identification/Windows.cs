using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// The stretches in which a joint slides one way, cut into bell-shaped windows that overlap by half. An equation holds
/// for a window's means as it does for a cycle, and a mean acceleration has far less noise than a cycle's.
/// </summary>
internal sealed class Windows
{
    private const int LeastCycles = 8;

    /// <summary>The noise share at which no longer window is needed.</summary>
    private const double SmallNoiseShare = 1e-4;

    /// <summary>The lengths that are tried, in s.</summary>
    private static readonly double[] Lengths = [0.16, 0.24, 0.32, 0.48, 0.64];

    private readonly double period;
    private readonly double[] weights;
    private readonly List<int> starts = [];

    private Windows(JointMotion motion, bool[] counts, double period, int cycles)
    {
        this.period = period;
        weights = Series.Bell(cycles);
        int start = 0;
        while (start + cycles <= counts.Length)
        {
            bool fits = !counts.AsSpan(start, cycles).Contains(false);
            if (fits)
            {
                starts.Add(start);
            }

            start += fits ? cycles / 2 : 1;
        }

        double[] padded = [0, 0, .. weights, 0, 0];
        double noise = Math.Pow(motion.MostNoise, 2) * padded.Curvature(period).Sum(weight => weight * weight);
        double signal = Count > 0 ? Math.Pow(Means(motion.Acceleration).RootMeanSquare(), 2) : 0;
        NoiseShare = signal > noise ? noise / signal : 1;
    }

    public int Count => starts.Count;

    /// <summary>
    /// At most this share of the mean accelerations' power is noise. A fitted inertia is too small by as much.
    /// </summary>
    public double NoiseShare { get; }

    /// <summary>The shortest windows in which the acceleration stands clear of its noise, or else the best.</summary>
    /// <param name="counts">For each cycle, whether the equation holds in it.</param>
    public static Windows For(JointMotion motion, bool[] counts, MotionLog log) =>
        Lengths
            .Select(length => new Windows(
                motion,
                counts,
                log.Period,
                Math.Max(LeastCycles, 2 * log.CyclesIn(0.5 * length))
            ))
            .MinBy(windows => Math.Max(windows.NoiseShare, SmallNoiseShare))!;

    /// <summary>Of a window's middle, in s from the log's start.</summary>
    public double Time(int window) => (starts[window] + 0.5 * weights.Length) * period;

    public double[] Means(double[] series) => [.. starts.Select(start => Mean(series, start))];

    private double Mean(double[] series, int start)
    {
        double sum = 0;
        for (int k = 0; k < weights.Length; k++)
        {
            sum += weights[k] * series[start + k];
        }

        return sum;
    }
}
