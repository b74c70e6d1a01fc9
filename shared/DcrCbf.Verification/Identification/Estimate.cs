namespace DcrCbf.Verification.Identification;

/// <summary>A fitted value, and the interval that holds the true one in at least 95 of 100 logs.</summary>
public readonly record struct Estimate(double Value, double Low, double High)
{
    /// <summary>The distance to the farther end.</summary>
    internal double Doubt => Math.Max(High - Value, Value - Low);

    internal static Estimate Around(double value, double doubt) => new(value, value - doubt, value + doubt);

    /// <summary>Through a function that never falls.</summary>
    public Estimate Map(Func<double, double> map) => new(map(Value), map(Low), map(High));

    internal Estimate Widened(double doubt) => new(Value, Low - doubt, High + doubt);

    internal Estimate AtLeast(double least) => Map(value => Math.Max(least, value));
}
