namespace DcrCbf.Scenarios.Signals;

/// <summary>Four signals, linear between their samples and constant outside them.</summary>
/// <param name="Times">Rising, in s.</param>
/// <param name="Values">One array for each joint.</param>
public sealed record TimeSeries(double[] Times, double[][] Values)
{
    /// <summary>Times that lie closer together, in s, are the same.</summary>
    public const double Resolution = 1e-9;

    /// <summary>The index of the last time that is not later, or −1.</summary>
    public static int LastAtOrBefore(double[] times, double time)
    {
        int found = Array.BinarySearch(times, time);
        return found >= 0 ? found : ~found - 1;
    }

    public (double Value, double Slope) At(int joint, double time)
    {
        int row = LastAtOrBefore(Times, time);
        if (row < 0 || row == Times.Length - 1)
        {
            return (Values[joint][Math.Max(row, 0)], 0);
        }

        double slope = Slope(joint, row);
        return (Values[joint][row] + slope * (time - Times[row]), slope);
    }

    public double SteepestSlope(int joint) =>
        Enumerable.Range(0, Times.Length - 1).Select(row => Math.Abs(Slope(joint, row))).DefaultIfEmpty().Max();

    private double Slope(int joint, int row) =>
        (Values[joint][row + 1] - Values[joint][row]) / (Times[row + 1] - Times[row]);
}
