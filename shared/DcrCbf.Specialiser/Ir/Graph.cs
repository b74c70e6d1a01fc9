namespace DcrCbf.Specialiser.Ir;

/// <summary>Walks over directed graphs.</summary>
internal static class Graph
{
    /// <summary>A node's first successor comes next where the order allows it.</summary>
    public static List<T> ReversePostorder<T>(IEnumerable<T> roots, Func<T, IReadOnlyList<T>> successors)
    {
        List<T> order = [];
        HashSet<T> seen = [];
        Stack<(T Node, int Unvisited)> path = [];
        foreach (T root in roots.Where(seen.Add))
        {
            path.Push((root, successors(root).Count));
            while (path.TryPop(out (T Node, int Unvisited) top))
            {
                if (top.Unvisited == 0)
                {
                    order.Add(top.Node);
                    continue;
                }

                path.Push((top.Node, top.Unvisited - 1));
                T next = successors(top.Node)[top.Unvisited - 1];
                if (seen.Add(next))
                {
                    path.Push((next, successors(next).Count));
                }
            }
        }

        order.Reverse();
        return order;
    }

    /// <summary>A loop's header, and all that reaches the ends of its turns without passing the header.</summary>
    public static HashSet<T> LoopBody<T>(T header, IEnumerable<T> ends, Func<T, IEnumerable<T>> predecessors)
    {
        HashSet<T> body = [header];
        var waiting = new Stack<T>(ends);
        while (waiting.TryPop(out T? node))
        {
            if (body.Add(node))
            {
                foreach (T predecessor in predecessors(node))
                {
                    waiting.Push(predecessor);
                }
            }
        }

        return body;
    }
}
