using System.Text;
using System.Text.RegularExpressions;
using DcrCbf.IO;
using ScottPlot;

namespace DcrCbf.Cli.Reports;

/// <summary>
/// One ScottPlot chart as inline SVG. Its words are added as SVG text, because ScottPlot draws none on a computer
/// without fonts, such as a build server.
/// </summary>
internal sealed partial class Chart : IDisposable
{
    private const int Width = 600,
        Height = 270,
        Left = 66,
        Right = 14,
        Top = 46,
        Bottom = 38;

    /// <summary>A longer series is thinned to the lowest and highest point of each of this many spans.</summary>
    private const int Spans = 500;

    private readonly Plot plot = new();
    private readonly string title,
        horizontal;
    private readonly List<(string Name, string Colour)> legend = [];

    public Chart(string title, string horizontal)
    {
        (this.title, this.horizontal) = (title, horizontal);
        plot.Layout.Fixed(new PixelPadding(Left, Right, Bottom, Top));
        plot.Axes.Margins(0, 0.08);
        foreach (IAxis axis in new IAxis[] { plot.Axes.Left, plot.Axes.Bottom })
        {
            axis.TickLabelStyle.IsVisible = false;
            axis.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic
            {
                TargetTickCount = 6,
                MinimumTickSpacing = axis == plot.Axes.Left ? 28 : 60,
            };
        }
    }

    public Chart Line(string name, string colour, double[] values, double period, bool dashed = false)
    {
        Coordinates[] points =
        [
            .. Enumerable
                .Range(0, values.Length)
                .Chunk(Math.Max(1, values.Length / Spans))
                .SelectMany(span => new[] { span.MinBy(i => values[i]), span.MaxBy(i => values[i]) }.Distinct().Order())
                .Where(i => Math.Abs(values[i]) < 1e30)
                .Select(i => new Coordinates(i * period, values[i])),
        ];
        ScottPlot.Plottables.Scatter line = plot.Add.ScatterLine(points, Color.FromHex(colour));
        (line.LineWidth, line.LinePattern) = (1.5f, dashed ? LinePattern.DenselyDashed : LinePattern.Solid);
        return Named(name, colour);
    }

    /// <summary>Horizontal lines at the finite ones of these levels, or vertical ones.</summary>
    public Chart Levels(string name, string colour, double[] levels, bool vertical = false)
    {
        foreach (double level in levels.Where(double.IsFinite))
        {
            _ = vertical
                ? plot.Add.VerticalLine(level, 1, Color.FromHex(colour))
                : (IPlottable)plot.Add.HorizontalLine(level, 1, Color.FromHex(colour));
        }

        return levels.Any(double.IsFinite) ? Named(name, colour) : this;
    }

    public Chart Bars(string colour, double first, double width, IEnumerable<double> heights)
    {
        plot.Add.Bars(
            (Bar[])
                [
                    .. heights.Select(
                        (height, i) =>
                            new Bar
                            {
                                Position = first + (i + 0.5) * width,
                                Size = width,
                                Value = height,
                                FillColor = Color.FromHex(colour),
                                LineWidth = 0,
                            }
                    ),
                ]
        );
        plot.Axes.Margins(0, 0, 0, 0.08);
        return this;
    }

    public Chart Between(double lowest, double highest)
    {
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(lowest, highest);
        return this;
    }

    public string ToSvg()
    {
        string svg = plot.GetSvgXml(Width, Height);
        var words = new StringBuilder();
        void Write(double x, double y, string anchor, string content) =>
            words.Append(
                CultureInfo.InvariantCulture,
                $"<text x=\"{x:F0}\" y=\"{y:F0}\" text-anchor=\"{anchor}\">{content}</text>"
            );
        static string Label(Tick tick) =>
            Math.Abs(tick.Position) >= 1e6 ? $"{(tick.Position / 1e6).Show(6)}M"
            : Math.Abs(tick.Position) >= 1e4 ? $"{(tick.Position / 1e3).Show(6)}k"
            : Math.Round(tick.Position, 12).Show(6);
        Write(Left, 16, "start", $"<tspan font-weight=\"600\" font-size=\"14\">{HtmlReport.Escape(title)}</tspan>");
        Write(
            Left,
            36,
            "start",
            string.Concat(
                legend.Select(entry =>
                    $"<tspan fill=\"{entry.Colour}\">■ </tspan>{HtmlReport.Escape(entry.Name)}&#160;&#160; "
                )
            )
        );
        Write((Left + Width - Right) / 2.0, Height - 3, "middle", HtmlReport.Escape(horizontal));
        foreach (Tick tick in plot.Axes.Bottom.TickGenerator.Ticks.Where(tick => tick.IsMajor))
        {
            Write(plot.GetPixel(new Coordinates(tick.Position, 0)).X, Height - Bottom + 18, "middle", Label(tick));
        }

        foreach (Tick tick in plot.Axes.Left.TickGenerator.Ticks.Where(tick => tick.IsMajor))
        {
            Write(Left - 8, plot.GetPixel(new Coordinates(0, tick.Position)).Y + 4, "end", Label(tick));
        }

        string shapes = svg[
            (svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..svg.LastIndexOf(
                "</svg>",
                StringComparison.Ordinal
            )
        ];
        return $"<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {Width} {Height}\" role=\"img\" aria-label=\"{HtmlReport.Escape(title)}\">"
            + $"{FineDigits().Replace(shapes, "")}<g font-family=\"sans-serif\" font-size=\"12\" fill=\"#1c2430\">{words}</g></svg>\n";
    }

    public void Dispose() => plot.Dispose();

    [GeneratedRegex(@"(?<=[1-9]\d*\.\d)\d+")]
    private static partial Regex FineDigits();

    private Chart Named(string name, string colour)
    {
        legend.Add((name, colour));
        return this;
    }
}
