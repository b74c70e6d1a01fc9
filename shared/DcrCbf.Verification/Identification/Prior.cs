namespace DcrCbf.Verification.Identification;

/// <summary>
/// What is believed of an unknown before the log is read: that it is zero, with a standard deviation.
/// </summary>
/// <param name="IsAssumed">False where it is so wide that it only keeps the equations solvable.</param>
internal readonly record struct Prior(double Deviation, bool IsAssumed)
{
    public double Precision => 1 / (Deviation * Deviation);

    public static Prior Vague(double deviation) => new(deviation, IsAssumed: false);

    public static Prior Assumed(double deviation) => new(deviation, IsAssumed: true);
}
