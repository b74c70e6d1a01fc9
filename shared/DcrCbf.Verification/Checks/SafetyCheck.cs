using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Verification.Checks;

/// <summary>Answers whether a configuration is safe to flash. It has passed only once it has searched.</summary>
public sealed class SafetyCheck
{
    private readonly Scenario scenario;
    private readonly bool strict;
    private readonly List<Finding> findings;
    private SearchCheck? search;

    /// <param name="strict">Whether warnings fail too, and faults are tried in place of being estimated.</param>
    public SafetyCheck(Scenario scenario, bool strict = false)
    {
        this.scenario = scenario;
        this.strict = strict;
        ScenarioFile file = scenario.File;
        Theorem = file.Commands.IsTorque ? new TheoremBound(scenario) : null;
        Handover = file.Commands.IsValve ? null : new HandoverCheck(scenario);
        Bus = new BusCheck(scenario);
        Walls = new WallCheck(scenario);
        findings =
        [
            .. new RobotCheck(scenario).Findings(),
            .. new SetupCheck(scenario).Findings(),
            .. ControlFindings(scenario),
            .. Walls.Findings(),
            .. new CodeSizeCheck(scenario).Findings(),
            .. FaultFindings(),
            .. new ODriveCheck(scenario.File).Findings(),
            .. new MitCheck(scenario.File).Findings(),
            .. Bus.Findings(),
            .. new ForeignTrafficCheck(scenario, Bus.Load).Findings(),
        ];
    }

    /// <summary>Null where the drives take a speed, of which the paper says nothing.</summary>
    public TheoremBound? Theorem { get; }

    /// <summary>Null for valves, which need no brakes.</summary>
    public HandoverCheck? Handover { get; }

    public BusCheck Bus { get; }

    public WallCheck Walls { get; }

    public IReadOnlyList<Finding> Findings => findings;

    public RunScript? FailingRun => search?.FailingRun;

    public int Warnings => findings.Count(finding => finding.Outcome == Outcome.Warn);

    public bool Passed => search is not null && !Failed && !(strict && Warnings > 0);

    private bool HasBrakes => scenario.File.Brakes.Fitted;

    private bool Failed => findings.Exists(finding => finding.Outcome == Outcome.Fail);

    /// <summary>Looks for a failing run, unless a finding has failed already.</summary>
    /// <param name="progress">Told what is under way, and the share of it that is done.</param>
    public SafetyCheck Search(Action<string, double>? progress = null)
    {
        if (!Failed)
        {
            search = new SearchCheck(scenario, withFaults: strict && HasBrakes, progress ?? ((_, _) => { }));
            findings.AddRange(search.Findings);
        }

        return this;
    }

    internal static IEnumerable<Finding> ControlFindings(Scenario scenario) =>
        scenario.Tuning is SpeedTuning speeds
            ? new SpeedCheck(scenario.File, speeds).Findings()
            : new ControlCheck(scenario).Findings();

    /// <summary>A strict check tries the faults that a plain one estimates.</summary>
    private IEnumerable<Finding> FaultFindings()
    {
        if (Handover is null)
        {
            var neutral = new NeutralCheck(scenario.File, (SpeedTuning)scenario.Tuning);
            return [.. neutral.StuckSpool(), .. strict ? [] : neutral.Estimates()];
        }

        return HasBrakes
            ? [.. Handover.Brakes(), .. strict ? [] : Handover.Estimates()]
            : new BrakelessCheck(scenario).Findings();
    }
}
