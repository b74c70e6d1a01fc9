namespace DcrCbf.Verification.Identification;

/// <summary>
/// Finds the grid that a joint's position readings lie on, from the gaps between neighbouring values.
/// </summary>
internal static class EncoderStep
{
    /// <summary>Only gaps of up to this many steps can be told from their neighbours.</summary>
    private const int MostSteps = 12;

    private const int LeastGaps = 12;

    /// <summary>A gap may miss the grid by this share of a step, since the bus rounds a reading once more.</summary>
    private const double Slack = 0.2;

    /// <summary>The share of the gaps that must fit.</summary>
    private const double LeastFitting = 0.95;

    /// <summary>Where no grid shows, the step is 0, and at most the smallest gap.</summary>
    public static Estimate Of(IEnumerable<double> positions)
    {
        double[] values = [.. positions.Distinct().Order()];
        double[] gaps = [.. values.Zip(values.Skip(1), (lower, upper) => upper - lower).Order()];
        double travel = gaps[0];
        double steps = 1;
        List<double> misses = [];
        foreach (double gap in gaps.Skip(1))
        {
            double step = travel / steps;
            double multiple = Math.Round(gap / step);
            if (multiple > MostSteps)
            {
                break;
            }

            misses.Add(Math.Abs(gap - multiple * step));
            travel += gap;
            steps += multiple;
        }

        return Judge(travel / steps, misses) ?? new Estimate(0, 0, gaps[0]);
    }

    private static Estimate? Judge(double step, List<double> misses)
    {
        int fitting = misses.Count(miss => miss <= Slack * step);
        if (fitting < Math.Max(LeastGaps, LeastFitting * misses.Count))
        {
            return null;
        }

        return Estimate.Around(step, Math.Max(1e-6 * step, 3 * misses.Average() / Math.Sqrt(misses.Count)));
    }
}
