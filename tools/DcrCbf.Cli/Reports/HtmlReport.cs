using System.Net;
using System.Text;
using DcrCbf.Cli.Output;
using DcrCbf.IO;

namespace DcrCbf.Cli.Reports;

/// <summary>One page that needs no other file and runs no script.</summary>
internal sealed class HtmlReport(string title)
{
    private readonly StringBuilder body = new();

    public static string Escape(string text) => WebUtility.HtmlEncode(UserText.Printable(text));

    public HtmlReport Verdict(bool passed, string text) =>
        Add($"<p class=\"verdict {(passed ? "pass" : "fail")}\">{Escape(text)}</p>");

    public HtmlReport Paragraph(string text) => Add($"<p>{Escape(text)}</p>");

    public HtmlReport Table(TextTable table)
    {
        string rows = string.Concat(table.Rows.Select(row => Row(row, "td")));
        return Add($"<table>{Row(table.Header, "th")}{rows}</table>");
    }

    /// <summary>Draws the charts and disposes of them.</summary>
    public HtmlReport Figures(string heading, IEnumerable<Chart> charts)
    {
        Add($"<h2>{Escape(heading)}</h2>\n<div class=\"charts\">");
        foreach (Chart chart in charts)
        {
            using (chart)
            {
                Add(chart.ToSvg());
            }
        }

        return Add("</div>");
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
            body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; max-width: 1240px; margin: 2em auto; padding: 0 1em; }
            h2 { margin: 1.5em 0 .3em; font-size: 1.15em; }
            .verdict { padding: .6em 1em; border-left: 5px solid; font-weight: 600; }
            .pass { background: #e8f5ec; border-color: #1a7f37; }
            .fail { background: #fdecea; border-color: #c62828; }
            table { border-collapse: collapse; margin: 1em 0; font-variant-numeric: tabular-nums; }
            th, td { padding: .3em .9em; border-bottom: 1px solid #d5dae1; text-align: right; }
            th:first-child, td:first-child { text-align: left; }
            .charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(460px, 100%), 1fr)); gap: 8px; }
            .charts > svg { width: 100%; height: auto; }
            </style>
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
