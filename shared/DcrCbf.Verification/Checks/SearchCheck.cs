using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Verification.Campaigns;
using DcrCbf.Verification.Searching;

namespace DcrCbf.Verification.Checks;

/// <summary>
/// Tries to prove the other findings wrong on the nonlinear plant, and tries its own advice before giving it.
/// </summary>
public sealed class SearchCheck
{
    private const int MostRemedies = 2;

    /// <summary>A longer run of the scenario's own is cut to this.</summary>
    private const int MostOwnCycles = 20_000;

    private readonly bool withFaults;
    private readonly Action<string, double> progress;

    /// <param name="progress">Told what is under way, and the share of it that is done.</param>
    public SearchCheck(Scenario scenario, bool withFaults, Action<string, double> progress)
    {
        this.withFaults = withFaults;
        this.progress = progress;
        Search[] searches = SearchesOn(scenario, "Searching");
        FailingRun = searches[^1].Flaw is null ? null : searches[^1].WorstRun;
        Findings = [.. OwnRun(scenario), .. searches.Select((search, index) => Judge(scenario, search, index > 0))];
    }

    public IReadOnlyList<Finding> Findings { get; }

    public RunScript? FailingRun { get; }

    private static bool FitsOtherwise(Scenario scenario) =>
        SafetyCheck
            .ControlFindings(scenario)
            .Concat(new WallCheck(scenario).Findings())
            .All(found => found.Outcome != Outcome.Fail);

    /// <summary>Without faults, and then with them if that has found nothing.</summary>
    private Search[] SearchesOn(Scenario scenario, string task)
    {
        var plain = new Search(scenario, withFaults: false, done => progress(task, done));
        return withFaults && plain.Flaw is null
            ? [plain, new Search(scenario, withFaults: true, done => progress($"{task} with faults", done))]
            : [plain];
    }

    private Finding Judge(Scenario scenario, Search search, bool faulty)
    {
        string name = faulty ? "search with faults" : "search";
        if (search.Flaw is { } flaw)
        {
            string found = $"In a run inside the envelope, {flaw.Text}.";
            return new Finding(name, Outcome.Fail, Basis.Simulated, $"{found} {Advice(scenario, search)}".TrimEnd());
        }

        string speed = faulty ? "" : $" and {search.SpeedShare.Max():P1} of a speed limit";
        string walls = scenario.File.Site.HasWalls ? $", {search.WallUse:P0} of a wall's" : "";
        string text =
            $"None of {search.Runs} hard runs failed. They took up to {search.MarginUse:P0} of a margin{walls}{speed}.";
        return new Finding(name, Outcome.Pass, Basis.Simulated, text);
    }

    private string Advice(Scenario scenario, Search failed)
    {
        Remedy? remedy = null;
        Scenario tried = scenario;
        Search search = failed;
        for (int attempt = 0; attempt < MostRemedies && search.Flaw!.Kind != FlawKind.Unanswered; attempt++)
        {
            remedy = new Remedy(tried, search, remedy);
            ScenarioFile file = scenario.File.WithControllerKeys(remedy.Keys());
            tried = new Scenario(file, remedy.Speed is null ? scenario.Tuning.WithMarginsOf(file) : null);
            search = SearchesOn(tried, "Trying a remedy")[^1];
            if (search.Flaw is null && FitsOtherwise(tried))
            {
                return $"Set {remedy}; the search passes with that.";
            }

            if (search.Flaw is null)
            {
                break;
            }
        }

        return "No margins or speeds were found that pass. Look at that run; then narrow the envelope, "
            + "or shorten controller.period, drives.watchdog and brakes.close_time.";
    }

    private IEnumerable<Finding> OwnRun(Scenario scenario)
    {
        RunSetup own = scenario.File.Run;
        RunSetup run = own with
        {
            Duration = Math.Min(own.Duration, MostOwnCycles * scenario.File.Period),
            Faults = withFaults ? own.Faults : [],
        };

        // Its faults may be several, and may strike too late to be answered.
        IEnumerable<string> flaws = RunJudge
            .Of(scenario, run)
            .Flaws.Where(flaw => flaw.Kind != FlawKind.Unanswered)
            .Select(flaw => $"In the scenario's own run, {flaw.Text}. See 'dcrcbf simulate'.");
        return Finding.Of("own run", Basis.Simulated, "The scenario's own run keeps every limit.", flaws);
    }
}
