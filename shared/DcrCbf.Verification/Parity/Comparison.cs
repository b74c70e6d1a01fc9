namespace DcrCbf.Verification.Parity;

/// <summary>One comparison of a parity check, over all steps.</summary>
public sealed class Comparison(string name, string unit, double tolerance)
{
    public string Name => name;

    public string Unit => unit;

    public double Tolerance => tolerance;

    public double MaxError { get; private set; }

    /// <summary>The first step whose error is above the tolerance, or not a number.</summary>
    public int? FirstFailure { get; private set; }

    public void Add(int step, double error)
    {
        MaxError = Math.Max(MaxError, double.IsNaN(error) ? double.PositiveInfinity : error);
        FirstFailure ??= error <= tolerance ? null : step;
    }
}
