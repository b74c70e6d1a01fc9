using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Tests.Speeds;

/// <summary>A campaign's runs through the library's filter, on machines that may have more than is stated.</summary>
internal sealed class LibraryRuns
{
    private readonly Lock gate = new();
    private readonly SpeedMachine machine;
    private readonly JointLimits limits;

    public LibraryRuns(SpeedMachine machine, int runs, int seed = 1)
    {
        this.machine = machine;
        limits = machine.True.Limits;
        var drawn = new Scenario(machine.True, machine.Tuned.Tuning);
        ParallelEnumerable
            .Range(0, runs)
            .ForAll(index => Run(RunDraw.Ordinary(drawn, seed, index, withFault: false).Run));
    }

    public int Crossings { get; private set; }

    public double[] LeastClearance { get; } = PerJoint.All(double.PositiveInfinity);

    /// <summary>As a share of each limit.</summary>
    public double[] Speed { get; } = PerJoint.Zeros();

    /// <summary>The largest mean change of the command in a period, of any run, as a share of the limit.</summary>
    public double[] Chatter { get; } = PerJoint.Zeros();

    private void Run(RunSetup run)
    {
        SafetyFilter filter = machine.Tuned.CreateFilter();
        var loop = new FilterLoop(machine.True, run, filter);
        double[] change = PerJoint.Zeros();
        float[] before = new float[PerJoint.Count];
        while (!loop.Finished)
        {
            filter.Command.CopyTo(before, 0);
            loop.Step();
            for (int i = 0; i < PerJoint.Count; i++)
            {
                change[i] += Math.Abs(filter.Command[i] - before[i]) * machine.True.Period / run.Duration;
            }
        }

        lock (gate)
        {
            Add(loop, change);
        }
    }

    private void Add(FilterLoop loop, double[] change)
    {
        Extremes extremes = loop.Plant.Extremes;
        double[] clearance = PerJoint.Of(i =>
            Math.Min(limits.Clearance(i, extremes.Lowest[i]), limits.Clearance(i, extremes.Highest[i]))
        );
        Crossings += loop.Failed || clearance.Min() < 0 ? 1 : 0;
        foreach (int i in PerJoint.Indices)
        {
            LeastClearance[i] = Math.Min(LeastClearance[i], clearance[i]);
            Speed[i] = Math.Max(Speed[i], extremes.Fastest[i] / limits.Velocity[i]);
            Chatter[i] = Math.Max(Chatter[i], change[i] / limits.Velocity[i]);
        }
    }
}
