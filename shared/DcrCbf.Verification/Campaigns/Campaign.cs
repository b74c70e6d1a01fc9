using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Verification.Campaigns;

/// <summary>Many random runs, summed up as they finish. The sums do not depend on their order, and nothing grows with their number.</summary>
public sealed class Campaign(Scenario scenario, int seed, bool withFaults)
{
    /// <summary>The histogram spans clearances from −1 to 2 margins; the outer bins take what lies beyond.</summary>
    public const int Bins = 150;

    public const double LeastShare = -1,
        MostShare = 2;

    private readonly Lock gate = new();
    private (double Share, int Index) worst = (double.PositiveInfinity, int.MaxValue);

    public int Runs { get; private set; }

    /// <summary>Runs that crossed a limit.</summary>
    public int Violations { get; private set; }

    /// <summary>Runs in which the node raised a fault that nobody had injected.</summary>
    public int FalseTrips { get; private set; }

    public long InfeasibleSteps { get; private set; }

    public double[] LeastClearance { get; } = PerJoint.All(double.PositiveInfinity);

    /// <summary>Each joint's highest speed, as a share of its limit.</summary>
    public double[] PeakSpeed { get; } = new double[4];

    public int[][] Histogram { get; } = PerJoint.Of(_ => new int[Bins]);

    public SortedDictionary<FaultKind, (int Runs, int Violations, double LeastClearance)> ByFault { get; } = [];

    /// <summary>The run with the least clearance in margins; a false trip counts as none at all.</summary>
    public RunDraw Worst => new(scenario, seed, worst.Index, withFaults);

    /// <summary>What clearances are measured in.</summary>
    public double Margin(int joint) => Math.Max(scenario.Tuning.Settings.Joints[joint].Margin, 1e-3);

    /// <param name="finished">Called after each run, one at a time.</param>
    public void Run(int runs, Action<RunSetup, RunResult>? finished = null) =>
        Parallel.For(0, runs, new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount }, index =>
        {
            RunSetup run = new RunDraw(scenario, seed, index, withFaults).Run;
            RunResult result = new Rig(scenario, run, keepTrace: false).Run();
            lock (gate)
            {
                Add(index, run, result);
                finished?.Invoke(run, result);
            }
        });

    private void Add(int index, RunSetup run, RunResult result)
    {
        int crossed = result.LimitCrossed || result.Diverged ? 1 : 0;
        bool tripped = result.Samples == 0 || (result.Fault is not null && !result.FaultScheduled);
        Runs++;
        Violations += crossed;
        FalseTrips += tripped ? 1 : 0;
        InfeasibleSteps += result.InfeasibleSteps;
        double least = tripped ? 0 : double.MaxValue;
        foreach (int i in PerJoint.Indices)
        {
            double share = result.Clearance[i] / Margin(i);
            least = Math.Min(least, share);
            LeastClearance[i] = Math.Min(LeastClearance[i], result.Clearance[i]);
            PeakSpeed[i] = Math.Max(PeakSpeed[i], result.Extremes.Fastest[i] / scenario.File.Limits.Velocity[i]);
            Histogram[i][(int)Math.Clamp((share - LeastShare) / (MostShare - LeastShare) * Bins, 0, Bins - 1)]++;
        }

        worst = (least, index).CompareTo(worst) < 0 ? (least, index) : worst;
        foreach (ScheduledFault fault in run.Faults)
        {
            (int runs, int violations, double clearance) = ByFault.GetValueOrDefault(
                fault.Kind,
                (0, 0, double.PositiveInfinity)
            );
            ByFault[fault.Kind] = (runs + 1, violations + crossed, Math.Min(clearance, result.Clearance.Min()));
        }
    }
}
