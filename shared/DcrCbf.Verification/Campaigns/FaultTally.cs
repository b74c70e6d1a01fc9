namespace DcrCbf.Verification.Campaigns;

/// <summary>How the runs with one kind of fault went.</summary>
public sealed record FaultTally(int Runs, int Violations, double LeastClearance)
{
    public static readonly FaultTally None = new(0, 0, double.PositiveInfinity);

    public FaultTally With(bool crossed, double clearance) =>
        new(Runs + 1, crossed ? Violations + 1 : Violations, Math.Min(LeastClearance, clearance));
}
