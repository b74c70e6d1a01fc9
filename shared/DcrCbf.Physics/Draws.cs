namespace DcrCbf.Physics;

/// <summary>The distributions that random runs are drawn from.</summary>
public static class Draws
{
    /// <summary>
    /// The generator of one run. Neighbouring seeds give related sequences, so the pair is scrambled first.
    /// </summary>
    public static Random Of(int seed, int index) => new((int)(Scramble.Of((ulong)seed << 32 | (uint)index) >> 33));

    public static double Uniform(this Random random, double least, double most) =>
        least + (most - least) * random.NextDouble();

    /// <summary>Uniform, but with some probability at one of the ends, where the worst cases are.</summary>
    public static double Edgy(this Random random, double least, double most, double atEnds)
    {
        if (random.NextDouble() >= atEnds)
        {
            return random.Uniform(least, most);
        }

        return random.OneIn(2) ? least : most;
    }

    public static bool OneIn(this Random random, int cases) => random.Next(cases) == 0;

    public static double Sign(this Random random) => random.OneIn(2) ? -1 : 1;
}
