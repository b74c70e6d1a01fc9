using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Campaigns;

/// <summary>
/// Many random runs, summed up as they finish. The sums do not depend on their order, and only the list of failed runs
/// grows with their number.
/// </summary>
/// <param name="randomWalls">Whether the runs have drawn walls in place of the scenario's.</param>
public sealed class Campaign(Scenario scenario, int seed, bool withFaults, bool randomWalls = false)
{
    /// <summary>The histogram spans clearances from −1 to 2 margins; the outer bins take what lies beyond.</summary>
    public const int Bins = 150;

    public const double LeastShare = -1;
    public const double MostShare = 2;

    /// <summary>So many runs in a row share a set of random walls, for each of which the firmware is built anew.</summary>
    public const int RunsOnASite = 20;

    private readonly Lock gate = new();
    private (bool Passed, double Share, int Index) worst = (true, double.PositiveInfinity, int.MaxValue);

    public int Seed => seed;

    public bool RandomWalls => randomWalls;

    public int Runs { get; private set; }

    /// <summary>By their number, from 0.</summary>
    public SortedDictionary<int, IReadOnlyList<Flaw>> FailedRuns { get; } = [];

    public bool Passed => FailedRuns.Count == 0;

    /// <summary>Runs that crossed a limit or a wall.</summary>
    public int Violations => Count(FlawKind.Crossing);

    /// <summary>Runs in which the node raised a fault that nobody had injected.</summary>
    public int FalseTrips => Count(FlawKind.FalseTrip);

    public int Overspeeds => Count(FlawKind.Overspeed);

    public int Unanswered => Count(FlawKind.Unanswered);

    /// <summary>Runs in which an arm without brakes fell, as the check announces.</summary>
    public int Drops => Count(FlawKind.Drop);

    public long InfeasibleSteps { get; private set; }

    public double[] LeastClearance { get; } = PerJoint.All(double.PositiveInfinity);

    /// <summary>For each wall, the least distance of any guard.</summary>
    public double[] WallClearance { get; } = [.. scenario.File.Site.Walls.Select(_ => double.PositiveInfinity)];

    /// <summary>For each wall, the largest share of its margin that a guard took.</summary>
    public double[] WallUse { get; } = new double[scenario.File.Site.Walls.Count];

    /// <summary>Each joint's highest speed, as a share of its limit, after faults too.</summary>
    public double[] PeakSpeed { get; } = PerJoint.Zeros();

    public int[][] Histogram { get; } = PerJoint.Of(_ => new int[Bins]);

    public SortedDictionary<FaultKind, FaultTally> ByFault { get; } = [];

    /// <summary>The run with the least clearance in margins, of the failed ones if there are any.</summary>
    public RunScript Worst => RunDraw.Ordinary(ScenarioOf(worst.Index), seed, worst.Index, withFaults);

    /// <summary>What clearances are measured in.</summary>
    public double Margin(int joint) => Math.Max(scenario.Tuning.Settings.Joints[joint].Margin, 1e-3);

    /// <param name="finished">Called after each run, one at a time.</param>
    public void Run(int runs, Action<RunSetup, RunResult>? finished = null)
    {
        var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        int batch = randomWalls ? RunsOnASite : runs;
        for (int first = 0; first < runs; first += batch)
        {
            Scenario onSite = ScenarioOf(first);
            Parallel.For(first, Math.Min(first + batch, runs), options, index => RunOne(onSite, index));
        }

        void RunOne(Scenario onSite, int index)
        {
            RunSetup run = RunDraw.Ordinary(onSite, seed, index, withFaults).Run;
            RunResult result = new Rig(onSite, run, keepTrace: false).RunUntilParked();
            lock (gate)
            {
                Add(index, run, result, new RunJudge(onSite, run, result));
                finished?.Invoke(run, result);
            }
        }
    }

    private static int Bin(double share) =>
        (int)Math.Clamp((share - LeastShare) / (MostShare - LeastShare) * Bins, 0, Bins - 1);

    private int Count(FlawKind kind) => FailedRuns.Values.Count(flaws => flaws.Any(flaw => flaw.Kind == kind));

    /// <summary>Sites count down from −1, so that none shares its random numbers with a run.</summary>
    private Scenario ScenarioOf(int index) =>
        randomWalls ? new SiteDraw(scenario, Draws.Of(seed, -1 - index / RunsOnASite)).Draw() : scenario;

    private void Add(int index, RunSetup run, RunResult result, RunJudge judged)
    {
        Runs++;
        InfeasibleSteps += result.InfeasibleSteps;
        if (judged.Flaws.Count > 0)
        {
            FailedRuns[index] = judged.Flaws;
        }

        double[] shares = PerJoint.Of(i => result.Clearance[i] / Margin(i));
        foreach (int i in PerJoint.Indices)
        {
            LeastClearance[i] = Math.Min(LeastClearance[i], result.Clearance[i]);
            PeakSpeed[i] = Math.Max(PeakSpeed[i], result.Extremes.Fastest[i] / scenario.File.Limits.Velocity[i]);
            Histogram[i][Bin(shares[i])]++;
        }

        for (int wall = 0; wall < WallClearance.Length; wall++)
        {
            WallClearance[wall] = Math.Min(WallClearance[wall], result.Walls!.Clearance[wall]);
            WallUse[wall] = Math.Max(WallUse[wall], judged.WallUse[wall]);
        }

        double wallShare = 1 - judged.WallUse.DefaultIfEmpty(double.NegativeInfinity).Max();
        var rank = (Passed: judged.Flaws.Count == 0, Share: Math.Min(shares.Min(), wallShare), index);
        if (rank.CompareTo(worst) < 0)
        {
            worst = rank;
        }

        foreach (ScheduledFault fault in run.Faults)
        {
            ByFault[fault.Kind] = ByFault.GetValueOrDefault(fault.Kind, FaultTally.None).With(judged);
        }
    }
}
