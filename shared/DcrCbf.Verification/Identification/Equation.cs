namespace DcrCbf.Verification.Identification;

/// <summary>Factors · unknowns = value, but for an error.</summary>
/// <param name="Time">Where in the log it comes from, in s.</param>
internal sealed record Equation(double Time, Vec Factors, double Value)
{
    public double Error(Vec unknowns) => Value - Factors * unknowns;

    public Equation Over(double divisor) => new(Time, Factors / divisor, Value / divisor);
}
