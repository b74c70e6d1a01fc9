using System.Net;
using System.Text;
using DcrCbf.Cli.Output;
using DcrCbf.IO;

namespace DcrCbf.Cli.Reports;

/// <summary>One page that needs no other file.</summary>
internal sealed class HtmlReport(string title)
{
    private readonly StringBuilder body = new();

    public static string Escape(string text) => WebUtility.HtmlEncode(UserText.Printable(text));

    public static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    public HtmlReport Verdict(bool passed, string text) =>
        Add($"<p class=\"verdict {(passed ? "pass" : "fail")}\">{Escape(text)}</p>");

    public HtmlReport Heading(string text) => Add($"<h2>{Escape(text)}</h2>");

    public HtmlReport Paragraph(string text) => Add($"<p>{Escape(text)}</p>");

    public HtmlReport Table(TextTable table)
    {
        string rows = string.Concat(table.Rows.Select(row => Row(row, "td")));
        return Add($"<div class=\"table\"><table>{Row(table.Header, "th")}{rows}</table></div>");
    }

    /// <summary>Draws the charts and disposes of them.</summary>
    public HtmlReport Figures(string heading, IEnumerable<Chart> charts)
    {
        Heading(heading).Add("<div class=\"charts\">");
        foreach (Chart chart in charts)
        {
            using (chart)
            {
                Add(chart.ToSvg());
            }
        }

        return Add("</div>");
    }

    /// <summary>The arm in motion, and how near it came to each wall.</summary>
    public HtmlReport Film(RunSummary run, WallHistory[] walls)
    {
        if (run.Trace.Count < 2)
        {
            return this;
        }

        Add(new ArmView(run, walls).ToHtml());
        if (run.Walls is { } summary)
        {
            Figures("Walls", walls.Where(wall => wall.Closest is not null).Select(wall => wall.ToChart()));
            Table(summary.Table());
            Add($"<ul>{string.Concat(summary.Lines().Select(line => $"<li>{Escape(line)}</li>"))}</ul>");
        }

        return this;
    }

    /// <summary>The runs on shared axes. The last one supplies the limits and the reference.</summary>
    public HtmlReport Plots(RunSummary[] runs)
    {
        if (runs.Any(run => run.Trace.Count < 2))
        {
            return this;
        }

        var plots = new RunPlots(runs);
        Figures("Joints against their limits", plots.Positions());
        Figures("Close to the limits", plots.Distances());
        Figures("Speeds", plots.Speeds());
        foreach ((string heading, Chart[] charts) in new[] { plots.Estimates(), plots.Commands() })
        {
            Figures(heading, charts);
        }

        return this;
    }

    public void Save(string path) =>
        OutputFile.Write(
            path,
            $$"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{{Escape(title)}}</title>
            <style>
            {{Resource("Report.css")}}</style>
            </head>
            <body>
            <h1>{{Escape(title)}}</h1>
            {{body}}</body>
            </html>

            """
        );

    private static string Row(string[] cells, string tag) =>
        $"<tr>{string.Concat(cells.Select(cell => $"<{tag}>{Escape(cell)}</{tag}>"))}</tr>";

    private HtmlReport Add(string html)
    {
        body.Append(html).Append('\n');
        return this;
    }
}
