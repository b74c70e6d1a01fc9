namespace DcrCbf.Verification.Campaigns;

/// <summary>The distributions that a campaign draws from.</summary>
internal static class Draws
{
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
