namespace DcrCbf.Verification.Campaigns;

/// <summary>How the runs with one kind of fault went.</summary>
public sealed record FaultTally(int Runs, int Violations, int Unanswered, double LeastClearance)
{
    public static readonly FaultTally None = new(0, 0, 0, double.PositiveInfinity);

    public FaultTally With(RunJudge run) =>
        new(
            Runs + 1,
            Violations + (run.Has(FlawKind.Crossing) ? 1 : 0),
            Unanswered + (run.Has(FlawKind.Unanswered) ? 1 : 0),
            Math.Min(LeastClearance, run.Clearance.Min())
        );
}
