namespace DcrCbf.Cli.Output;

/// <summary>A table for the terminal or a report.</summary>
internal sealed record TextTable(params string[] Header)
{
    public List<string[]> Rows { get; } = [];

    public void Add(params string[] cells) => Rows.Add(cells);

    public TextTable With(IEnumerable<string[]> rows)
    {
        Rows.AddRange(rows);
        return this;
    }
}
