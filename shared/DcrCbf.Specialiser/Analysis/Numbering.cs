namespace DcrCbf.Specialiser.Analysis;

/// <summary>Numbers distinct items in the order in which they come.</summary>
internal sealed class Numbering<T>
    where T : notnull
{
    private readonly Dictionary<T, int> numbers = [];
    private readonly List<T> items = [];

    public Numbering(IEnumerable<T> all)
    {
        foreach (T item in all)
        {
            if (numbers.TryAdd(item, items.Count))
            {
                items.Add(item);
            }
        }
    }

    public int Count => items.Count;

    public IReadOnlyList<T> Items => items;

    public bool TryGet(T item, out int number) => numbers.TryGetValue(item, out number);

    public int Of(T item) => numbers[item];
}
