using System.Text.RegularExpressions;
using DcrCbf.IO;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace DcrCbf.Cli.Reports;

/// <summary>
/// One ScottPlot chart as inline SVG. Its words are added as SVG text, because ScottPlot draws none on a computer
/// without fonts, such as a build server.
/// </summary>
internal sealed partial class Chart : IDisposable
{
    private const int Width = 600;
    private const int Height = 270;

    // The padding around the plotted area.
    private const int Left = 66;
    private const int Right = 14;
    private const int Top = 46;
    private const int Bottom = 38;

    /// <summary>A longer series is thinned to the lowest and highest point of each of this many spans.</summary>
    private const int Spans = 500;

    private readonly Plot plot = new();
    private readonly string title;
    private readonly string horizontalLabel;
    private readonly List<string> legend = [];
    private string cursor = "";

    public Chart(string title, string horizontalLabel)
    {
        this.title = title;
        this.horizontalLabel = horizontalLabel;
        plot.Layout.Fixed(new PixelPadding(Left, Right, Bottom, Top));
        plot.Axes.Margins(0, 0.08);

        // These suit a light page and a dark one.
        plot.FigureBackground.Color = Colors.Transparent;
        plot.Axes.Color(Color.FromHex(Colours.Faint));
        plot.Grid.MajorLineColor = Color.FromHex(Colours.Faint).WithAlpha(0.25);
        SetTicks(plot.Axes.Left, leastSpacing: 28);
        SetTicks(plot.Axes.Bottom, leastSpacing: 60);
    }

    public Chart Line(string name, string colour, double[] values, double period, bool dashed = false)
    {
        foreach (List<int> stretch in Stretches(values))
        {
            Coordinates[] points = [.. stretch.Select(i => new Coordinates(i * period, values[i]))];
            Scatter line = plot.Add.ScatterLine(points, Color.FromHex(colour));
            line.LineWidth = 1.5f;
            line.LinePattern = dashed ? LinePattern.DenselyDashed : LinePattern.Solid;
        }

        return Named(name, colour);
    }

    /// <summary>Horizontal lines at the finite ones of these levels, or vertical ones.</summary>
    public Chart Levels(string name, string colour, double[] levels, bool vertical = false)
    {
        foreach (double level in levels.Where(double.IsFinite))
        {
            if (vertical)
            {
                plot.Add.VerticalLine(level, 1, Color.FromHex(colour));
            }
            else
            {
                plot.Add.HorizontalLine(level, 1, Color.FromHex(colour));
            }
        }

        return levels.Any(double.IsFinite) ? Named(name, colour) : this;
    }

    public Chart Bars(string colour, double first, double width, IEnumerable<double> heights)
    {
        plot.Add.Bars(heights.Select(BarAt).ToArray());
        plot.Axes.Margins(0, 0, 0, 0.08);
        return this;

        Bar BarAt(double height, int index) =>
            new()
            {
                Position = first + (index + 0.5) * width,
                Size = width,
                Value = height,
                FillColor = Color.FromHex(colour),
                LineWidth = 0,
            };
    }

    public Chart Between(double lowest, double highest)
    {
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(lowest, highest);
        return this;
    }

    /// <summary>Spans a whole run, with a line that the report's script moves to the time that it shows.</summary>
    public Chart WithCursor(double duration)
    {
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsX(0, duration);
        double pixelsPerSecond = (Width - Left - Right) / duration;
        cursor = string.Create(
            CultureInfo.InvariantCulture,
            $"<path class=\"cursor\" d=\"M{Left},{Top}V{Height - Bottom}\" data-pace=\"{pixelsPerSecond}\"/>"
        );
        return this;
    }

    public string ToSvg()
    {
        // Drawing the shapes is what places the ticks.
        string shapes = Shapes();
        string words = string.Concat(Words());
        return $"<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {Width} {Height}\" "
            + $"role=\"img\" aria-label=\"{HtmlReport.Escape(title)}\">{shapes}{cursor}"
            + $"<g font-family=\"sans-serif\" font-size=\"12\" fill=\"{Colours.Ink}\">{words}</g></svg>\n";
    }

    public void Dispose() => plot.Dispose();

    private static void SetTicks(IAxis axis, float leastSpacing)
    {
        axis.TickLabelStyle.IsVisible = false;
        axis.TickGenerator = new NumericAutomatic { TargetTickCount = 6, MinimumTickSpacing = leastSpacing };
    }

    private static IEnumerable<double> MajorTicks(IAxis axis) =>
        axis.TickGenerator.Ticks.Where(tick => tick.IsMajor).Select(tick => tick.Position);

    /// <summary>The indices of the points that are drawn, with a break wherever there is no value.</summary>
    private static IEnumerable<List<int>> Stretches(double[] values)
    {
        List<List<int>> stretches =
        [
            [],
        ];
        foreach (int i in Thinned(values))
        {
            if (Math.Abs(values[i]) < 1e30)
            {
                stretches[^1].Add(i);
            }
            else
            {
                stretches.Add([]);
            }
        }

        return stretches.Where(stretch => stretch.Count > 0);
    }

    private static IEnumerable<int> Thinned(double[] values)
    {
        IEnumerable<int[]> spans = Enumerable.Range(0, values.Length).Chunk(Math.Max(1, values.Length / Spans));
        return spans.SelectMany(Extremes);

        SortedSet<int> Extremes(int[] span) => [span.MinBy(i => values[i]), span.MaxBy(i => values[i])];
    }

    private static string Label(double tick) =>
        Math.Abs(tick) switch
        {
            >= 1e6 => $"{(tick / 1e6).Show(6)}M",
            >= 1e4 => $"{(tick / 1e3).Show(6)}k",
            _ => Math.Round(tick, 12).Show(6),
        };

    private static string Text(double x, double y, string anchor, string content) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"<text x=\"{x:F0}\" y=\"{y:F0}\" text-anchor=\"{anchor}\">{content}</text>"
        );

    /// <summary>The digits of a coordinate beyond a tenth of a pixel.</summary>
    [GeneratedRegex(@"(?<=[1-9]\d*\.\d)\d+")]
    private static partial Regex FineDigits();

    /// <summary>What ScottPlot draws, without its outer element.</summary>
    private string Shapes()
    {
        string svg = plot.GetSvgXml(Width, Height);
        int start = svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1;
        int end = svg.LastIndexOf("</svg>", StringComparison.Ordinal);
        return FineDigits().Replace(svg[start..end], "");
    }

    private IEnumerable<string> Words()
    {
        string heading = $"<tspan font-weight=\"600\" font-size=\"14\">{HtmlReport.Escape(title)}</tspan>";
        yield return Text(Left, 16, "start", heading);
        yield return Text(Left, 36, "start", string.Concat(legend));
        yield return Text((Left + Width - Right) / 2.0, Height - 3, "middle", HtmlReport.Escape(horizontalLabel));
        foreach (double tick in MajorTicks(plot.Axes.Bottom))
        {
            yield return Text(plot.GetPixel(new Coordinates(tick, 0)).X, Height - Bottom + 18, "middle", Label(tick));
        }

        foreach (double tick in MajorTicks(plot.Axes.Left))
        {
            yield return Text(Left - 8, plot.GetPixel(new Coordinates(0, tick)).Y + 4, "end", Label(tick));
        }
    }

    private Chart Named(string name, string colour)
    {
        legend.Add($"<tspan fill=\"{colour}\">■ </tspan>{HtmlReport.Escape(name)}&#160;&#160; ");
        return this;
    }
}
