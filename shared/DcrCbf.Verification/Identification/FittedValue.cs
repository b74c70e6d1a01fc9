namespace DcrCbf.Verification.Identification;

/// <summary>One value of one scenario key, as a log shows it.</summary>
/// <param name="Joint">Null for a key of the whole arm.</param>
/// <param name="Excited">Whether the log shows it well enough to be used.</param>
public sealed record FittedValue(string Key, int? Joint, Estimate Estimate, bool Excited);
