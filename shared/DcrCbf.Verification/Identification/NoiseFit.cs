using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>
/// The variances of one joint's readings: what is left of their changes from cycle to cycle, once the motion that the
/// torques explain is taken out.
/// </summary>
internal sealed class NoiseFit(MotionLog log, int joint, ForcedAcceleration forced)
{
    /// <summary>A value of more standard deviations is a knock, and no noise.</summary>
    private const double Wild = 6;

    /// <summary>The method's own error, as a share of the noise's variance.</summary>
    private const double NoiseDoubt = 0.06;

    // The share of the motion's variance that may be left in. It is large for a lagged velocity, whose slope is a mean
    // over two periods, and not under the triangle that the accelerations are a mean under.
    private const double PositionLeak = 0.03;
    private const double LaggedLeak = 0.2;
    private const double DifferencedLeak = 0.005;

    private readonly double[] position = log.Positions(joint);
    private readonly double[] velocity = log.Velocities(joint);

    /// <summary>Of noise and rounding together.</summary>
    public Estimate PositionVariance() =>
        Variance(position, series => series.Curvature(log.Period), forced.Values[joint], PositionLeak);

    /// <summary>For a reading that follows the true velocity with this lag.</summary>
    public Estimate VelocityVariance(double lag)
    {
        return Variance(velocity, Acceleration, forced.Values[joint], LaggedLeak);

        // With reading + T·reading′ = v.
        double[] Acceleration(double[] readings)
        {
            double[] slope = readings.Slope(log.Period);
            double[] curvature = readings.Curvature(log.Period);
            return Series.Of(readings.Length, k => slope[k] + lag * curvature[k]);
        }
    }

    /// <summary>
    /// For a reading that is the difference of the last two positions, through a filter with this lag.
    /// </summary>
    public Estimate DifferencedVelocityVariance(double lag)
    {
        double kept = lag / (lag + log.Period);
        double[] expected = new double[log.Count];
        for (int k = 1; k < log.Count; k++)
        {
            double slope = (position[k] - position[k - 1]) / log.Period;
            expected[k] = log.Cycles[k - 1].Usable ? double.Lerp(slope, expected[k - 1], kept) : velocity[k];
        }

        return Variance(velocity, series => series, expected, DifferencedLeak);
    }

    /// <param name="filter">Linear. It would turn readings without noise into the expected values.</param>
    private Estimate Variance(double[] readings, Func<double[], double[]> filter, double[] expected, double leak)
    {
        // Changes leave out a disturbance, and whatever else is slow.
        double gain = Series.NoiseGain(series => filter(series).Changes());
        double[] seen = filter(readings).Changes();
        double[] motion = expected.Changes();
        int[] known = [.. Enumerable.Range(0, log.Count).Where(k => forced.Known[joint][k])];
        double wild = Wild * Series.RobustDeviation(known.Select(k => seen[k] - motion[k]));
        int[] cycles = [.. known.Where(k => Math.Abs(seen[k] - motion[k]) <= wild)];

        Estimate variance = Mean(cycles, k => Math.Pow(seen[k] - motion[k], 2) / gain);
        double motionVariance = cycles.Select(k => motion[k] * motion[k] / gain).Mean();
        return variance.Widened(NoiseDoubt * variance.Value + leak * motionVariance);
    }

    private Estimate Mean(int[] cycles, Func<int, double> value)
    {
        double size = cycles.Select(value).RootMeanSquare();
        if (!(size > 0))
        {
            return Estimate.Around(size, 0);
        }

        IEnumerable<Equation> equations = cycles.Select(k =>
            new Equation(k * log.Period, Vec.Build.Dense(1, 1), value(k)).Over(size)
        );
        return new Regression([Prior.Vague(100 * size)], equations).Estimate(0);
    }
}
