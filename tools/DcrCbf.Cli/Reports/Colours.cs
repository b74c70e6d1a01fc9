using DcrCbf.Control;

namespace DcrCbf.Cli.Reports;

/// <summary>The colours of the charts. Report.css replaces some of them on a dark page.</summary>
internal static class Colours
{
    public const string Limit = "#C62828";
    public const string Faint = "#8A94A3";
    public const string Ink = "#1C2430";
    public const string Blue = "#0072B2";

    public static string Of(BarrierMethod method) =>
        method switch
        {
            BarrierMethod.Standard => "#E69F00",
            BarrierMethod.Robust => "#009E73",
            _ => Blue,
        };
}
