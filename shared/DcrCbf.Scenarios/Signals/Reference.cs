using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios.Signals;

/// <summary>What the host asks of the joints, as a function of the time since the first control step.</summary>
public abstract class Reference
{
    private enum Kind
    {
        Hold,
        Sine,
        Steps,
        Csv,
    }

    /// <param name="rest">The value where the table gives none.</param>
    public static Reference Read(Section section, double[] rest)
    {
        Kind kind = section.Choice<Kind>("kind") ?? Kind.Hold;
        Reference reference = kind switch
        {
            Kind.Sine => new Sine(section.Joints("center", Bounds.Any) ?? rest, Oscillation.Read(section)),
            Kind.Steps => ReadSteps(section, rest),
            Kind.Csv => new Recorded(CsvSeries.Read(section.FilePath("file"), "qd", "q")),
            _ => new Steps(rest, [], []),
        };
        section.RefuseUnused(kind);
        return reference;
    }

    /// <summary>Each row of targets from its time on, and the first before that.</summary>
    public static Reference Stepping(double[] times, double[][] targets) => new Steps(targets[0], times, targets);

    public abstract (double Value, double Rate, double Acceleration) At(int joint, double time);

    private static Steps ReadSteps(Section section, double[] rest)
    {
        double[] times = section.Numbers("times", Bounds.NonNegative) ?? throw section.Missing("times");
        double[][] targets = section.JointRows("targets", Bounds.Any) ?? throw section.Missing("targets");
        if (times.Length != targets.Length)
        {
            throw section.Error("targets", $"has {targets.Length} rows, and times has {times.Length} values.");
        }

        if (times.Zip(times.Skip(1)).Any(pair => pair.Second <= pair.First))
        {
            throw section.Error("times", "should rise from each value to the next.");
        }

        return new Steps(rest, times, targets);
    }

    private sealed class Sine(double[] center, Oscillation wave) : Reference
    {
        public override (double, double, double) At(int joint, double time)
        {
            double amplitude = wave.Amplitude[joint];
            double rate = wave.Rate[joint];
            (double sin, double cos) = Math.SinCos(wave.Angle(joint, time));
            return (center[joint] + amplitude * sin, amplitude * rate * cos, -amplitude * rate * rate * sin);
        }
    }

    private sealed class Steps(double[] rest, double[] times, double[][] targets) : Reference
    {
        public override (double, double, double) At(int joint, double time)
        {
            int step = TimeSeries.LastAtOrBefore(times, Math.Max(time, 0) + TimeSeries.Resolution);
            double[] target = step < 0 ? rest : targets[step];
            return (target[joint], 0, 0);
        }
    }

    private sealed class Recorded(TimeSeries series) : Reference
    {
        public override (double, double, double) At(int joint, double time)
        {
            (double value, double slope) = series.At(joint, time);
            return (value, slope, 0);
        }
    }
}
