namespace DcrCbf.Specialiser.Analysis;

/// <summary>
/// Works out which facts can reach each node of a graph along some path. Nodes and facts are numbered from 0.
/// </summary>
internal sealed class DataFlow(int nodes, int facts)
{
    /// <summary>For each node, the facts that hold when it is left, whatever arrived.</summary>
    public BitSet[] Leaving { get; } = Sets(nodes, facts);

    /// <summary>For each node, the arriving facts that do not pass through it.</summary>
    public BitSet[] Stopped { get; } = Sets(nodes, facts);

    public BitSet[] Arriving { get; } = Sets(nodes, facts);

    /// <summary>Fills in <see cref="Arriving"/>, and adds to <see cref="Leaving"/> what passes through.</summary>
    /// <param name="order">Any will do; along the flow is fastest.</param>
    /// <param name="sources">The nodes from which facts flow to one.</param>
    public void Solve(IReadOnlyList<int> order, Func<int, IEnumerable<int>> sources)
    {
        bool changed = true;
        while (changed)
        {
            changed = false;
            foreach (int node in order)
            {
                foreach (int source in sources(node))
                {
                    Arriving[node].Add(Leaving[source]);
                }

                changed |= Leaving[node].Add(Arriving[node], except: Stopped[node]);
            }
        }
    }

    private static BitSet[] Sets(int count, int size) => [.. Enumerable.Range(0, count).Select(_ => new BitSet(size))];
}
