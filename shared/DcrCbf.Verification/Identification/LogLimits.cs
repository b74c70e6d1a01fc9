using DcrCbf.IO;
using DcrCbf.Scenarios;
using MathNet.Numerics.Statistics;

namespace DcrCbf.Verification.Identification;

/// <summary>What every log must keep to, and which of its cycles can be trusted.</summary>
public static class LogLimits
{
    /// <summary>A fit takes about a minute for this many.</summary>
    public const int MostCycles = 100_000;

    /// <summary>The share by which a log's period may differ from the scenario's.</summary>
    private const double PeriodSlack = 0.02;

    /// <summary>A fault is raised some time after its cause, in s.</summary>
    private const double DetectionTime = 0.5;

    /// <summary>After the brakes' own time, in s, until the arm has settled on its motors.</summary>
    private const double SettlingTime = 0.05;

    /// <param name="intervals">Between the cycles' starts, in s. Empty for a log without times.</param>
    public static void Require(ScenarioFile scenario, SourceLocation place, int cycles, double[] intervals)
    {
        RequireShort(place, cycles);
        double usual = intervals.Median();
        double period = intervals.Where(interval => Math.Abs(interval - usual) <= 0.5 * usual).Mean();
        if (Math.Abs(period / scenario.Period - 1) > PeriodSlack)
        {
            throw place.Error(
                $"its cycles are {period.Show()} s apart, and controller.period is {scenario.Period.Show()}. "
                    + "Is it a log of this scenario?"
            );
        }
    }

    public static void RequireShort(SourceLocation place, int cycles)
    {
        if (cycles > MostCycles)
        {
            throw place.Error($"it has more than {MostCycles} cycles. Cut it down to the move.");
        }
    }

    /// <summary>The cycles in which the brakes have had time to open, and which no fault may have spoilt.</summary>
    /// <param name="running">For each cycle, whether the node was in that state.</param>
    /// <param name="faulty">For each cycle, whether it may have had a fault.</param>
    public static bool[] Trusted(ScenarioFile scenario, bool[] running, bool[] faulty)
    {
        int opening = (int)Math.Ceiling((scenario.Brakes.OpenTime + scenario.Latency + SettlingTime) / scenario.Period);
        int detection = (int)Math.Ceiling(DetectionTime / scenario.Period);
        bool[] open = running.Throughout(opening, 0);
        return Series.Of(running.Length, k => open[k] && !faulty.Skip(k).Take(detection).Contains(true));
    }
}
