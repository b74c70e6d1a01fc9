using DcrCbf.Physics;

namespace DcrCbf.Tuning.Rehearsing;

/// <summary>
/// Looks for the runs that score highest: it draws some at random, then varies the best so far by each score, round
/// after round. The runs of a round go in parallel, and the result does not depend on their timing.
/// </summary>
/// <param name="parts">The parts of the genes that are varied, each as often as it is listed.</param>
public sealed class Climb<T>(int seed, Func<Genes, T> run, IReadOnlyList<Func<T, double>> scores, int[] parts)
{
    private readonly List<(Genes Genes, T Result)> tried = [];

    public IEnumerable<T> Results => tried.Select(trial => trial.Result);

    /// <summary>By each score.</summary>
    public Genes[] Best => [.. scores.Select(score => tried.MaxBy(trial => score(trial.Result)).Genes).Distinct()];

    public void Try(IReadOnlyList<Genes> genes) => Run(genes.Count, (index, _) => genes[index]);

    public void Explore(int runs) => Run(runs, (_, random) => Genes.Draw(random));

    public void Vary(int runs)
    {
        Genes[] best = Best;
        Run(runs, (index, random) => best[index % best.Length].Varied(random, parts[random.Next(parts.Length)]));
    }

    private void Run(int runs, Func<int, Random, Genes> draw)
    {
        int first = tried.Count;
        var results = new (Genes, T)[runs];
        var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, runs, options, index =>
        {
            Genes genes = draw(index, Draws.Of(seed, first + index));
            results[index] = (genes, run(genes));
        });
        tried.AddRange(results);
    }
}
