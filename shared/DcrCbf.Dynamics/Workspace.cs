namespace DcrCbf.Dynamics;

/// <summary>The poses at which properties of an arm are sampled.</summary>
public static class Workspace
{
    public const int SampleCount = 2048;

    private static readonly int[] Primes = [2, 3, 5, 7];

    /// <summary>Every combination of each joint's two ends and middle, then a Halton sequence. An endless joint takes one turn.</summary>
    public static IEnumerable<double[]> Poses(IReadOnlyList<double> lower, IReadOnlyList<double> upper)
    {
        const int Corners = 81;
        for (int sample = 0; sample < SampleCount; sample++)
        {
            var pose = new double[4];
            for (int joint = 0, digits = sample; joint < 4; joint++, digits /= 3)
            {
                double share = sample < Corners ? digits % 3 / 2.0 : RadicalInverse(sample, Primes[joint]);
                pose[joint] = double.IsFinite(upper[joint] - lower[joint])
                    ? lower[joint] + share * (upper[joint] - lower[joint])
                    : share * Math.Tau;
            }

            yield return pose;
        }
    }

    private static double RadicalInverse(int index, int radix)
    {
        double value = 0;
        for (double weight = 1.0 / radix; index > 0; index /= radix, weight /= radix)
        {
            value += index % radix * weight;
        }

        return value;
    }
}
