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

    public bool Holds(double value) =>
        (value >= Least && value <= Most && (!Whole || value == Math.Round(value)))
        || (OrInfinite && double.IsInfinity(value));

    public override string ToString() =>
        $"{(Whole ? "a whole number " : "")}from {Least.Show(10)} to {Most.Show(10)}{(OrInfinite ? ", or inf" : "")}";
}
