using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;

namespace DcrCbf.Tuning.Rehearsing;

/// <summary>
/// Runs the filter through hard manoeuvres on machines at the envelope's extremes, and measures how far the joints
/// stray. Bounds on these errors, which come from the motion itself, are several times too wide. The disturbance and
/// the noise are left out, since theirs are tight.
/// </summary>
/// <param name="unstatedLag">Some of the machines have this much more lag than the envelope states.</param>
internal sealed class Rehearsal(ScenarioFile scenario, FilterSettings settings, double unstatedLag)
{
    private const int Rounds = 5;
    private const int ThoroughEffort = 5;

    // The control cycles that each stage may take.
    private const int ExploredCycles = 9000;
    private const int CyclesInARound = 3500;
    private const int LateCycles = 9000;

    /// <summary>
    /// A machine with an unstated lag has to keep its limits, but may use up the reserve before them.
    /// </summary>
    private const double LateWeight = 0.72;

    /// <summary>In s. It halves the time, and the error stays far below what is measured.</summary>
    public const double LongestStep = 0.01;

    /// <summary>Campaigns have seeds from 0 on, and so never repeat these draws.</summary>
    private const int Seed = -1;

    // The parts of a run's genes.
    private const int Motion = 0;
    private const int Machine = 1;

    private enum Lateness
    {
        None,
        Torque,
        Velocity,
    }

    /// <summary>A manoeuvre on a machine at the envelope's extremes, without disturbance and noise.</summary>
    public static RunSetup Draw(ScenarioFile scenario, FilterSettings settings, Random motion, Random machine)
    {
        Manoeuvre manoeuvre = new ManoeuvreDraw(scenario, settings, motion).Draw();
        PlantSetup plant = new MachineDraw(scenario.Envelope.Plant, machine, atEnds: 1).Draw(manoeuvre.Duration);
        return scenario.Run with
        {
            Duration = manoeuvre.Duration,
            Start = manoeuvre.Start,
            Quantity = Quantity.Position,
            Reference = Reference.Stepping(manoeuvre.Times, manoeuvre.Setpoints(scenario.Limits)),
            Disturbances = [],
            Plant = plant with { Errors = Noiseless(plant.Errors) },
        };
    }

    /// <summary>Returns what it measured, and the runs that did it.</summary>
    /// <param name="known">The worst runs of an earlier rehearsal.</param>
    public (Straying[] Strayed, Genes[] Worst) Run(Genes[] known, bool thorough)
    {
        Func<Straying[], double>[] scores =
        [
            .. PerJoint.Of<Func<Straying[], double>>(i => strayed => strayed[i].Position),
            .. PerJoint.Of<Func<Straying[], double>>(i => strayed => strayed[i].Speed),
        ];
        var climb = new Climb<Straying[]>(
            Seed,
            genes => RunOne(genes, Lateness.None),
            scores,
            [Motion, Motion, Machine]
        );
        int effort = thorough ? ThoroughEffort : 1;
        climb.Try(known);
        climb.Explore(RunsIn(effort * ExploredCycles));
        for (int round = 0; round < effort * Rounds; round++)
        {
            climb.Vary(Math.Max(RunsIn(CyclesInARound), scores.Length));
        }

        Straying[][] results = [.. climb.Results, .. RunLate(RunsIn(LateCycles))];
        return (PerJoint.Of(i => results.Aggregate(Straying.None, (most, next) => most.Or(next[i]))), climb.Best);
    }

    /// <summary>A short period gets more cycles, though not in proportion.</summary>
    private int RunsIn(int cycles)
    {
        double period = Math.Max(scenario.Period, Math.Min(0.005, 10 * scenario.Period));
        return (int)(cycles * period / Manoeuvre.UsualDuration(settings));
    }

    /// <summary>
    /// These machines lie outside the envelope, so their runs are sampled and their worst is not sought.
    /// </summary>
    private ParallelQuery<Straying[]> RunLate(int runs) =>
        ParallelEnumerable
            .Range(0, runs)
            .Select(index =>
                RunOne(Genes.Draw(Draws.Of(Seed, index)), index % 2 == 0 ? Lateness.Torque : Lateness.Velocity)
            );

    private Straying[] RunOne(Genes genes, Lateness lateness)
    {
        SafetyFilter filter = SafetyFilter.Create(settings, new ArmModel(scenario.Segments));
        var loop = new FilterLoop(scenario, Draw(genes, lateness), filter);
        loop.Plant.LongestStep = LongestStep;
        double[] fastestReading = PerJoint.Zeros();
        double[] largestEstimate = PerJoint.Zeros();
        while (!loop.Finished)
        {
            loop.Step();
            for (int i = 0; i < PerJoint.Count && !loop.Failed; i++)
            {
                fastestReading[i] = Math.Max(fastestReading[i], Math.Abs(loop.Plant.VelocityReading[i]));
                largestEstimate[i] = Math.Max(largestEstimate[i], Math.Abs(filter.DisturbanceEstimate[i]));
            }
        }

        double weight = lateness == Lateness.None ? 1 : LateWeight;
        return PerJoint.Of(i =>
        {
            var strayed = Straying.In(loop, scenario.Limits, settings.Joints[i], i, fastestReading[i]);
            return (strayed with { Estimate = largestEstimate[i] }).Weighted(loop.Failed ? 1 : weight).RoundedUp();
        });
    }

    private RunSetup Draw(Genes genes, Lateness lateness)
    {
        RunSetup run = Draw(scenario, settings, genes.Part(Motion), genes.Part(Machine));
        return run with { Plant = run.Plant with { Errors = Delayed(run.Plant.Errors, lateness) } };
    }

    private static Uncertainty Noiseless(Uncertainty errors) =>
        errors with
        {
            EncoderResolution = PerJoint.Zeros(),
            PositionNoise = PerJoint.Zeros(),
            VelocityNoise = PerJoint.Zeros(),
        };

    private Uncertainty Delayed(Uncertainty errors, Lateness lateness)
    {
        Uncertainty envelope = scenario.Envelope.Plant;
        return lateness switch
        {
            Lateness.Torque => errors with { ActuatorLag = envelope.ActuatorLag + unstatedLag },
            Lateness.Velocity => errors with { VelocityLag = PerJoint.Of(i => envelope.VelocityLag[i] + unstatedLag) },
            _ => errors,
        };
    }
}
