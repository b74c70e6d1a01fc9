namespace DcrCbf.Dynamics;

/// <summary>The poses at which properties of an arm are sampled.</summary>
public static class Workspace
{
    public const int SampleCount = 2048;

    /// <summary>Every combination of each joint's two ends and middle.</summary>
    private static readonly int GridPoses = PowerOfThree(PerJoint.Count);

    private static readonly int[] Primes = [2, 3, 5, 7];

    /// <summary>The grid, then a Halton sequence. An endless joint takes one turn.</summary>
    public static IEnumerable<double[]> Poses(IReadOnlyList<double> lower, IReadOnlyList<double> upper)
    {
        return Enumerable.Range(0, SampleCount).Select(sample => PerJoint.Of(joint => Position(sample, joint)));

        double Position(int sample, int joint)
        {
            double share =
                sample < GridPoses ? TernaryDigit(sample, joint) / 2.0 : RadicalInverse(sample, Primes[joint]);
            double range = upper[joint] - lower[joint];
            return double.IsFinite(range) ? lower[joint] + share * range : share * Math.Tau;
        }
    }

    /// <summary>Each joint moving either way or at rest, as ±1 or 0. Of two mirror images only one is given.</summary>
    public static IEnumerable<double[]> Directions() =>
        Enumerable
            .Range(0, GridPoses)
            .Skip(GridPoses / 2 + 1)
            .Select(code => PerJoint.Of(joint => TernaryDigit(code, joint) - 1.0));

    private static int TernaryDigit(int number, int place) => number / PowerOfThree(place) % 3;

    private static int PowerOfThree(int exponent) => (int)Math.Pow(3, exponent);

    private static double RadicalInverse(int index, int radix)
    {
        double value = 0;
        double weight = 1.0 / radix;
        for (int digits = index; digits > 0; digits /= radix)
        {
            value += digits % radix * weight;
            weight /= radix;
        }

        return value;
    }
}
