using DcrCbf.IO;

namespace DcrCbf.Scenarios.Toml;

/// <summary>The values that a setting may take.</summary>
public readonly record struct Bounds(double Least, double Most, bool Whole = false, bool OrInfinite = false)
{
    public static readonly Bounds Any = new(-InputLimits.Magnitude, InputLimits.Magnitude);
    public static readonly Bounds NonNegative = new(0, InputLimits.Magnitude);
    public static readonly Bounds Positive = new(1e-6, InputLimits.Magnitude);

    /// <summary>Positions, in rad or m. The firmware's sine takes no larger angle.</summary>
    public static readonly Bounds Position = new(-1e4, 1e4);

    /// <summary>Times within a run, in s.</summary>
    public static readonly Bounds Time = new(0, 1e6);

    /// <summary>Angular frequencies, in rad/s.</summary>
    public static readonly Bounds Rate = new(0, 1e4);

    public bool Holds(double value)
    {
        if (OrInfinite && double.IsInfinity(value))
        {
            return true;
        }

        return value >= Least && value <= Most && (!Whole || double.IsInteger(value));
    }

    public override string ToString()
    {
        string kind = Whole ? "a whole number " : "";
        string alternative = OrInfinite ? ", or inf" : "";
        return $"{kind}from {Least.Show(10)} to {Most.Show(10)}{alternative}";
    }
}
