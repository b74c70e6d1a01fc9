using DcrCbf.IO;
using Spectre.Console;

namespace DcrCbf.Cli.Output;

/// <summary>
/// Where a command's words go. With --json, the result alone goes to stdout and all else to stderr or nowhere.
/// </summary>
/// <param name="interactive">Whether the writers are a terminal that can redraw a line.</param>
internal sealed class Terminal(TextWriter output, TextWriter errors, bool interactive = false)
{
    private const string EraseToLineEnd = "\e[K";

    /// <summary>For a file, or a terminal that reports no usable width.</summary>
    private const int UsualWidth = 160;

    private readonly int statusMilliseconds = interactive ? 200 : 5000;
    private long statusDue;
    private bool statusShown;

    public bool Json { get; set; }

    public IAnsiConsole Console => field ??= CreateConsole();

    public void Line(string text = "")
    {
        if (!Json)
        {
            ClearStatus();
            output.WriteLine(UserText.Printable(text));
        }
    }

    /// <summary>A table whose cells are plain text, never markup.</summary>
    public void Table(TextTable content)
    {
        if (Json)
        {
            return;
        }

        var bold = new Style(decoration: Decoration.Bold);
        Table table = new Table().Border(TableBorder.Rounded);
        foreach (string heading in content.Header)
        {
            table.AddColumn(new TableColumn(new Text(UserText.Printable(heading), bold)));
        }

        foreach (string[] row in content.Rows)
        {
            table.AddRow(row.Select(cell => new Text(UserText.Printable(cell))));
        }

        ClearStatus();
        Console.Write(table);
    }

    public void Result(object value)
    {
        if (Json)
        {
            ClearStatus();
            output.WriteLine(JsonResult.Of(value));
        }
    }

    public void Warn(string text) => Say("warning", text);

    public void WarnAll(IEnumerable<string> warnings)
    {
        foreach (string warning in warnings)
        {
            Warn(warning);
        }
    }

    public void Error(string text) => Say("error", text);

    /// <summary>A line on stderr that the next one replaces; in a file, one every few seconds.</summary>
    public void Status(Func<string> text)
    {
        if (Environment.TickCount64 < statusDue)
        {
            return;
        }

        statusDue = Environment.TickCount64 + statusMilliseconds;
        string line = UserText.Printable(text());
        if (interactive)
        {
            string fitting = line[..Math.Min(line.Length, Console.Profile.Width - 1)];
            errors.Write($"\r{fitting}{EraseToLineEnd}");
            statusShown = true;
        }
        else
        {
            errors.WriteLine(line);
        }
    }

    /// <summary>A status line with a bar.</summary>
    public void Progress(string task, double done)
    {
        const int Width = 24;
        string bar = new string('#', (int)(done * Width)).PadRight(Width, '.');
        Status(() => $"[{bar}] {task}");
    }

    private void Say(string kind, string text)
    {
        ClearStatus();
        errors.WriteLine($"{kind}: {UserText.Printable(text)}");
    }

    private void ClearStatus()
    {
        if (statusShown)
        {
            errors.Write($"\r{EraseToLineEnd}");
            statusShown = false;
        }
    }

    private IAnsiConsole CreateConsole()
    {
        var settings = new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(output),
            Ansi = interactive ? AnsiSupport.Detect : AnsiSupport.No,
            Enrichment = new() { UseDefaultEnrichers = false },
        };
        IAnsiConsole console = AnsiConsole.Create(settings);
        console.Profile.Width = interactive && console.Profile.Width > 20 ? console.Profile.Width : UsualWidth;
        return console;
    }
}
