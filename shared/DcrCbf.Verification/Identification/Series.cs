using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// Arithmetic on values that lie one period apart. Past its ends, a series keeps its first or last value.
/// </summary>
internal static class Series
{
    /// <summary>The standard deviation of a normal variable, over the median of its magnitude.</summary>
    private const double DeviationsPerMedian = 1.4826;

    public static T[] Of<T>(int count, Func<int, T> value) => [.. Enumerable.Range(0, count).Select(value)];

    public static T At<T>(this T[] series, int cycle) => series[Math.Clamp(cycle, 0, series.Length - 1)];

    /// <summary>The mean rate of change from this many cycles before each cycle until as many after it.</summary>
    public static double[] Slope(this double[] series, double period, int reach = 1) =>
        Of(series.Length, k => (series.At(k + reach) - series.At(k - reach)) / (2 * reach * period));

    /// <summary>The second derivative's mean under a triangle, from the cycle before to the one after.</summary>
    public static double[] Curvature(this double[] series, double period) =>
        Of(series.Length, k => (series.At(k + 1) - 2 * series[k] + series.At(k - 1)) / (period * period));

    /// <summary>The weights of a bell-shaped window. They add up to one.</summary>
    public static double[] Bell(int cycles) =>
        Of(cycles, k => 2 * Math.Pow(Math.Sin(Math.PI * (k + 0.5) / cycles), 2) / cycles);

    /// <summary>The means under a bell, from this many cycles before each cycle until as many after it.</summary>
    public static double[] Smoothed(this double[] series, int reach)
    {
        double[] weights = Bell(2 * reach + 1);
        double[] means = new double[series.Length];
        for (int k = 0; k < series.Length; k++)
        {
            for (int place = 0; place < weights.Length; place++)
            {
                means[k] += weights[place] * series.At(k + place - reach);
            }
        }

        return means;
    }

    /// <summary>From each cycle to the next.</summary>
    public static double[] Changes(this double[] series) => Of(series.Length, k => series.At(k + 1) - series[k]);

    /// <summary>The factor by which a linear filter of short reach multiplies the variance of white noise.</summary>
    public static double NoiseGain(Func<double[], double[]> filter)
    {
        double[] impulse = [0, 0, 0, 0, 1, 0, 0, 0, 0];
        return filter(impulse).Sum(response => response * response);
    }

    /// <summary>Whether a condition holds throughout, from some cycles before each cycle until some after it.</summary>
    public static bool[] Throughout(this bool[] holds, int before, int after)
    {
        return Of(holds.Length, k => IsInside(k) && !holds.AsSpan(k - before, before + after + 1).Contains(false));

        bool IsInside(int cycle) => cycle >= before && cycle + after < holds.Length;
    }

    /// <summary>The standard deviation about zero that a few wild values do not move.</summary>
    public static double RobustDeviation(IEnumerable<double> values) =>
        DeviationsPerMedian * values.Select(Math.Abs).Median();
}
