using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Verification.Searching;

/// <summary>
/// Looks for a run inside the envelope that fails, or comes so near to it that a longer look would find one. It draws
/// campaign runs and hard manoeuvres, then varies the worst for each joint. The same scenario gives the same result.
/// </summary>
public sealed class Search
{
    /// <summary>A longer look is taken to find this many times as much.</summary>
    private const double Reserve = 1.15;

    /// <summary>Apart from the rehearsal's and from any campaign's.</summary>
    private const int Seed = -2;

    private const int Rounds = 10;

    // The control cycles that each stage may take.
    private const int OrdinaryCycles = 120_000;
    private const int ExploredCycles = 90_000;
    private const int CyclesInARound = 14_000;

    private readonly Scenario scenario;
    private readonly bool withFaults;
    private readonly List<Trial> trials = [];

    /// <param name="progress">Told the share that is done.</param>
    public Search(Scenario scenario, bool withFaults, Action<double> progress)
    {
        this.scenario = scenario;
        this.withFaults = withFaults;
        progress(0);
        RunOrdinary();
        RunHard(done => progress(0.3 + 0.7 * done));

        // No margin covers that, and the check has a finding of its own for it.
        trials.RemoveAll(trial => trial.Judged.IsBlind);
        Travel = PerJoint.Of(i => trials.Max(trial => TravelIn(trial, i)));
        SpeedShare = PerJoint.Of(i => trials.Max(trial => trial.Judged.SpeedShare[i]));
        WallUse = trials.Max(WallUseIn);
        Trial gravest = trials.MaxBy(Severity)!;
        WorstRun = gravest.Script;
        Flaw = gravest.Judged.Flaws is [var flaw, ..] ? flaw : NearMiss(gravest);
    }

    public int Runs => trials.Count;

    /// <summary>How far past its boundary each joint got.</summary>
    public double[] Travel { get; }

    public double[] SpeedShare { get; }

    /// <summary>The largest share of a wall's margin that a guard took.</summary>
    public double WallUse { get; }

    public RunScript WorstRun { get; }

    /// <summary>Of the worst run; null if the search found nothing.</summary>
    public Flaw? Flaw { get; }

    /// <summary>
    /// The share of its margin that a joint may use. Without a fault, it must stay clear of its trip.
    /// </summary>
    public double MostMarginUse => (withFaults ? 1 : FilterTuning.TripShare) / Reserve;

    /// <summary>The same for a wall, whose trip lies at the end of its margin.</summary>
    public static double MostWallUse => 1 / Reserve;

    public bool TooFast => trials.Exists(trial => PerJoint.Indices.Any(i => SpeedNearness(trial, i) > 1));

    public double MarginUse => PerJoint.Indices.Max(i => Travel[i] / Margin(i));

    private static double WallUseIn(Trial trial) => trial.Judged.WallUse.DefaultIfEmpty().Max();

    private double Margin(int joint) => Math.Max(scenario.Tuning.Settings.Joints[joint].Margin, 1e-9);

    private Trial Try(RunScript script) => new(script, RunJudge.Of(scenario, script.Run));

    private void RunOrdinary()
    {
        int runs = (int)(OrdinaryCycles * scenario.File.Period / scenario.File.Run.Duration);
        trials.AddRange(
            ParallelEnumerable
                .Range(0, runs)
                .AsOrdered()
                .Select(index => Try(RunDraw.Ordinary(scenario, Seed - 1, index, withFaults)))
        );
    }

    private void RunHard(Action<double> progress)
    {
        Func<Trial, double>[] travels = PerJoint.Of<Func<Trial, double>>(i =>
            trial => trial.Judged.IsBlind ? double.MinValue : -trial.Judged.Clearance[i]
        );
        Func<Trial, double>[] speeds = PerJoint.Of<Func<Trial, double>>(i => trial => trial.Judged.SpeedShare[i]);
        Func<Trial, double>[] walls =
        [
            .. scenario.File.Site.Walls.Select<Wall, Func<Trial, double>>(
                (_, i) => trial => trial.Judged.IsBlind ? double.MinValue : trial.Judged.WallUse[i]
            ),
        ];
        int[] parts = [HardRun.Motion, HardRun.Motion, HardRun.Machine, HardRun.Disturbance];
        var climb = new Climb<Trial>(
            Seed,
            genes => Try(HardRun.Script(scenario, genes, withFaults)),
            scores: withFaults ? [.. travels, .. walls] : [.. travels, .. speeds, .. walls],
            withFaults ? [.. parts, HardRun.Failure, HardRun.Failure] : parts
        );

        // A fault strikes halfway on average, and the node's boot costs as much as a third of a second of motion.
        double runTime = Manoeuvre.UsualDuration(scenario.Tuning.Settings) * (withFaults ? 0.6 : 1) + 0.3;
        double runsPerCycle = scenario.File.Period / runTime;
        climb.Explore(Math.Max((int)(ExploredCycles * runsPerCycle), 40));
        for (int round = 0; round < Rounds; round++)
        {
            progress(0.4 + 0.6 * round / Rounds);
            climb.Vary(Math.Max((int)(CyclesInARound * runsPerCycle), 8));
        }

        trials.AddRange(climb.Results);
    }

    private double TravelIn(Trial trial, int joint) => Math.Max(Margin(joint) - trial.Judged.Clearance[joint], 0);

    /// <summary>Above 1 a run has come too near.</summary>
    private double Nearness(Trial trial, int joint) =>
        Math.Max(TravelIn(trial, joint) / Margin(joint) / MostMarginUse, SpeedNearness(trial, joint));

    /// <summary>The search without faults has judged the speeds.</summary>
    private double SpeedNearness(Trial trial, int joint)
    {
        // Only what passes the steady speed can be worse in a longer look.
        double steady = scenario.Tuning.SteadySpeed(joint) / scenario.File.Limits.Velocity[joint];
        double room = scenario.Tuning.MostSpeed(joint) - steady;
        return withFaults ? 0 : Reserve * (trial.Judged.SpeedShare[joint] - steady) / room;
    }

    private (int Flaws, double Nearness) Severity(Trial trial) =>
        (
            trial.Judged.Flaws is [var flaw, ..] ? Enum.GetValues<FlawKind>().Length - (int)flaw.Kind : 0,
            Math.Max(PerJoint.Indices.Max(i => Nearness(trial, i)), WallUseIn(trial) / MostWallUse)
        );

    private Flaw? NearMiss(Trial trial) => NearMissOfJoint(trial) ?? NearMissOfWall(trial);

    private Flaw? NearMissOfWall(Trial trial)
    {
        double use = WallUseIn(trial);
        if (use <= MostWallUse)
        {
            return null;
        }

        Wall wall = scenario.File.Site.Walls[trial.Judged.WallUse.ToList().IndexOf(use)];
        return new(
            FlawKind.Crossing,
            $"a guard used {use:P0} of its margin from {wall.QuotedName}, which leaves too little"
        );
    }

    private Flaw? NearMissOfJoint(Trial trial)
    {
        int joint = PerJoint.Indices.MaxBy(i => Nearness(trial, i));
        string name = scenario.File.QuotedName(joint);
        if (SpeedNearness(trial, joint) > 1)
        {
            string speed = $"{trial.Judged.SpeedShare[joint]:P1}";
            return new(
                FlawKind.Overspeed,
                $"{name} ran at {speed} of its speed limit, which is too near to {scenario.Tuning.MostSpeed(joint):P0}"
            );
        }

        string use = $"{TravelIn(trial, joint) / Margin(joint):P0} of its margin of {Margin(joint).Show()}";
        return Nearness(trial, joint) > 1
            ? new(FlawKind.Crossing, $"{name} used {use}, which leaves too little")
            : null;
    }

    private sealed record Trial(RunScript Script, RunJudge Judged);
}
