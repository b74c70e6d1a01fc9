namespace DcrCbf.Verification.Identification;

/// <summary>
/// Widens an interval by the errors that every stretch of a log shares, and that no scatter therefore shows.
/// </summary>
internal static class MethodError
{
    private const double OfPeriod = 0.03;
    private const double OfLagValue = 0.02;
    private const double OfAmount = 0.005;
    private const double OfWhole = 0.002;
    private const double OfNegligible = 0.02;

    /// <summary>Derivatives come from samples, and a real lag is not exactly of the first order.</summary>
    public static Estimate OfLag(Estimate lag, double period) =>
        lag.Widened(OfPeriod * period + OfLagValue * Math.Abs(lag.Value));

    /// <summary>For a share of a speed, or of a spool's travel.</summary>
    public static Estimate OfShare(Estimate share) => share.Widened(OfWhole);

    /// <summary>For what is fitted to the torque balance.</summary>
    /// <param name="negligible">An amount of the quantity that makes no difference to the machine.</param>
    public static Estimate OfTorque(Estimate amount, double negligible) =>
        amount.Widened(OfAmount * Math.Abs(amount.Value) + OfNegligible * negligible);
}
