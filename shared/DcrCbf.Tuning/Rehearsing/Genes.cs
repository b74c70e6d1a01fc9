using DcrCbf.Physics;

namespace DcrCbf.Tuning.Rehearsing;

/// <summary>
/// The random numbers from which one run is drawn. They are kept, so that a search can change a few and draw a run
/// that is much like it.
/// </summary>
public sealed class Genes
{
    private const int Parts = 4;
    private const int PartLength = 128;

    private readonly double[] values;

    private Genes(double[] values) => this.values = values;

    public static Genes Draw(Random random) =>
        new([.. Enumerable.Range(0, Parts * PartLength).Select(_ => random.NextDouble())]);

    /// <summary>Replays the numbers of one part, from 0 to 3. Each part of a run has its own, to vary alone.</summary>
    public Random Part(int part) => new Replay(values, part * PartLength);

    /// <summary>One part has some numbers drawn anew or nudged; or, now and then, all of them drawn anew.</summary>
    public Genes Varied(Random random, int part)
    {
        double[] varied = [.. values];
        double redrawn = random.OneIn(5) ? 1 : random.Uniform(0, 0.12);
        double nudge = 0.15 * random.NextDouble();
        for (int gene = part * PartLength; gene < (part + 1) * PartLength; gene++)
        {
            double nudged = Math.Clamp(varied[gene] + nudge * random.Uniform(-1, 1), 0, Math.BitDecrement(1.0));
            double kept = random.OneIn(3) ? nudged : varied[gene];
            varied[gene] = random.NextDouble() < redrawn ? random.NextDouble() : kept;
        }

        return new Genes(varied);
    }

    private sealed class Replay(double[] values, int first) : Random
    {
        private int used;

        public override double NextDouble()
        {
            used++;
            return values[first + (used - 1) % PartLength];
        }

        public override int Next() => Next(int.MaxValue);

        public override int Next(int maxValue) => (int)(NextDouble() * maxValue);
    }
}
