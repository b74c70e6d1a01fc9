using DcrCbf.Simulation;

namespace DcrCbf.Verification.Checks;

/// <summary>Answers whether a configuration is safe to flash.</summary>
public sealed class SafetyCheck
{
    public SafetyCheck(Scenario scenario)
    {
        Theorem = new TheoremBound(scenario);
        Handover = new HandoverCheck(scenario);
        Bus = new BusCheck(scenario);
        Findings =
        [
            .. new SetupCheck(scenario).Findings(),
            .. new ControlCheck(scenario).Findings(),
            .. Handover.Findings(),
            .. Bus.Findings(),
        ];
    }

    public TheoremBound Theorem { get; }

    public HandoverCheck Handover { get; }

    public BusCheck Bus { get; }

    public IReadOnlyList<Finding> Findings { get; }

    public bool Passed => Findings.All(finding => finding.Outcome != Outcome.Fail);
}
