using System.Text.Json;
using System.Text.Json.Serialization;
using DcrCbf.IO;
using Spectre.Console;

namespace DcrCbf.Cli.Output;

/// <summary>Where a command's words go. With --json, the result alone goes to stdout and all else to stderr or nowhere.</summary>
/// <param name="interactive">Whether the writers are a terminal that can redraw a line.</param>
internal sealed class Terminal(TextWriter output, TextWriter errors, bool interactive = false)
{
    private static readonly JsonSerializerOptions Format = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        WriteIndented = true,
        Converters = { new FiniteOrNull(), new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower) },
    };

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

        var table = new Table().Border(TableBorder.Rounded);
        table.AddColumns([
            .. content.Header.Select(text => new TableColumn(
                new Text(UserText.Printable(text), new Style(decoration: Decoration.Bold))
            )),
        ]);
        content.Rows.ForEach(row => table.AddRow(row.Select(text => new Text(UserText.Printable(text)))));
        ClearStatus();
        Console.Write(table);
    }

    public void Result(object value)
    {
        if (Json)
        {
            ClearStatus();
            output.WriteLine(JsonSerializer.Serialize(value, Format));
        }
    }

    public void Warn(string text) => Say("warning", text);

    public void Error(string text) => Say("error", text);

    /// <summary>A line on stderr that the next one replaces; in a file, one every few seconds.</summary>
    public void Status(Func<string> text)
    {
        if (Environment.TickCount64 >= statusDue)
        {
            statusDue = Environment.TickCount64 + (interactive ? 200 : 5000);
            string line = UserText.Printable(text());
            errors.Write(
                interactive
                    ? $"\r{line[..Math.Min(line.Length, Console.Profile.Width - 1)]}\e[K"
                    : line + errors.NewLine
            );
            statusShown = interactive;
        }
    }

    private void Say(string kind, string text)
    {
        ClearStatus();
        errors.WriteLine($"{kind}: {UserText.Printable(text)}");
    }

    private void ClearStatus()
    {
        errors.Write(statusShown ? "\r\e[K" : "");
        statusShown = false;
    }

    private IAnsiConsole CreateConsole()
    {
        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new AnsiConsoleOutput(output),
                Ansi = interactive ? AnsiSupport.Detect : AnsiSupport.No,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        console.Profile.Width = interactive && console.Profile.Width > 20 ? console.Profile.Width : 160;
        return console;
    }

    /// <summary>JSON has no infinity, which is the clearance of a joint without limits.</summary>
    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
