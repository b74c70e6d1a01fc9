namespace DcrCbf.Verification.Campaigns;

/// <summary>Why a run fails, the gravest first.</summary>
public enum FlawKind
{
    Crossing,

    /// <summary>A fault that nobody injected.</summary>
    FalseTrip,

    Overspeed,

    /// <summary>An injected fault without its documented reaction in its documented time.</summary>
    Unanswered,

    /// <summary>A fault has dropped an arm without brakes, or a part of it, as the check announces.</summary>
    Drop,
}

public sealed record Flaw(FlawKind Kind, string Text);
