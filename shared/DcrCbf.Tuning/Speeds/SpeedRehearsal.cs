using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Node.Supervision;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning.Speeds;

/// <summary>
/// Runs the filter through hard manoeuvres on machines at the envelope's extremes, under its disturbance, and measures
/// how far the joints stray.
/// </summary>
internal sealed class SpeedRehearsal(
    ScenarioFile scenario,
    WorkspaceSurvey survey,
    FilterSettings settings,
    JointPlan[] plans
)
{
    private const int ExploredRuns = 48;
    private const int Rounds = 6;
    private const int RunsInARound = 16;

    /// <summary>The hardest rattle needs a pose at which no weight holds the teeth together, and takes more runs to find.</summary>
    private const int LooseGearEffort = 3;

    /// <summary>A rebound seldom opens a relief valve, and then goes much farther.</summary>
    private const int ValveEffort = 5;

    /// <summary>More than a whole swing of a joint on its spring, in its own lags.</summary>
    private const double ReboundLags = 8;

    /// <summary>In rad/s. A gear with play is taken to have this mode too, unless its stiffness is stated.</summary>
    private const double UnstatedMode = 15 * Math.Tau;

    /// <summary>Campaigns have seeds from 0 on, and so never repeat these draws.</summary>
    private const int Seed = -1;

    // The parts of a run's genes.
    private const int Motion = 0;
    private const int Machine = 1;
    private const int Load = 2;

    /// <summary>The age of a reading acts as more latency does.</summary>
    private readonly ScenarioFile delayed = scenario with { Latency = settings.Latency };

    private readonly double[] linkInertia = survey.Most(
        (point, i) => point.Mass.Diagonal(i) - scenario.Segments[i].Rotor
    );

    /// <param name="known">The worst runs of an earlier rehearsal.</param>
    public Result Run(Genes[] known) =>
        Worst(Draw, known, effort: scenario.Envelope.Plant.HasLooseGears ? LooseGearEffort : 1);

    /// <summary>How the arm rebounds from an operator who lets go of full levers.</summary>
    public Result Rebound() => Worst(LettingGo, known: [], effort: scenario.Commands.IsValve ? ValveEffort : 1);

    private Result Worst(Func<Genes, RunSetup> draw, Genes[] known, int effort)
    {
        Func<Result, double>[] scores =
        [
            .. PerJoint.Of<Func<Result, double>>(i => result => result.Strayed[i].Position),
            .. PerJoint.Of<Func<Result, double>>(i => result => result.Strayed[i].Speed),
            .. PerJoint.Of<Func<Result, double>>(i => result => result.UncommandedTravel[i]),
        ];
        var climb = new Climb<Result>(Seed, genes => RunOne(draw(genes)), scores, [Motion, Motion, Machine, Load]);
        climb.Try(known);
        climb.Explore(effort * ExploredRuns);
        for (int round = 0; round < effort * Rounds; round++)
        {
            climb.Vary(RunsInARound);
        }

        return new Result(
            PerJoint.Of(i => climb.Results.Aggregate(Straying.None, (most, next) => most.Or(next.Strayed[i]))),
            PerJoint.Of(i => climb.Results.Max(result => result.UncommandedTravel[i])),
            climb.Best
        );
    }

    /// <summary>Some joints stand at a boundary, where the others shake them.</summary>
    private RunSetup LettingGo(Genes genes)
    {
        RunSetup run = Draw(genes);
        Random motion = genes.Part(Motion);
        bool[] stands = PerJoint.Of(i => motion.OneIn(3) && !settings.Joints[i].Continuous);
        double[] sides = PerJoint.Of(_ => (double)motion.Sign());
        double[] levers = PerJoint.Of(i => stands[i] ? 0 : sides[i] * plans[i].Speed);
        double rampTime = settings.Joints.Max(joint => joint.SpeedLimit / joint.AccelerationLimit);
        double releasedAt = rampTime * Math.Pow(10, motion.Uniform(-0.6, 0.4));
        return run with
        {
            Start = PerJoint.Of(i => stands[i] ? Boundary(settings.Joints[i], sides[i]) : run.Start[i]),
            Duration = releasedAt + ReboundLags * plans.Max(plan => plan.OwnLag) + rampTime,
            Quantity = Quantity.Velocity,
            Reference = Reference.Stepping([0, releasedAt], [levers, PerJoint.Zeros()]),
        };

        static double Boundary(JointSettings joint, double side) =>
            side > 0 ? joint.Upper - joint.Margin : joint.Lower + joint.Margin;
    }

    private Result RunOne(RunSetup run)
    {
        SafetyFilter filter = SafetyFilter.Create(settings, new ArmModel(scenario.Segments));
        var loop = new FilterLoop(delayed, run, filter);
        loop.Plant.LongestStep = Rehearsal.LongestStep;
        TravelMonitor[] monitors = PerJoint.Of(i => new TravelMonitor(plans[i].Travel(tolerance: 0)));
        double[] uncommanded = PerJoint.Zeros();
        double[] fastestReading = PerJoint.Zeros();
        Array.ForEach([.. PerJoint.Indices], i => monitors[i].Restart(loop.Position[i]));
        while (!loop.Finished)
        {
            loop.Step();
            for (int i = 0; i < PerJoint.Count; i++)
            {
                monitors[i].Follow(loop.Position[i], filter.Command[i]);
                uncommanded[i] = Math.Max(uncommanded[i], monitors[i].Uncommanded);
                fastestReading[i] = Math.Max(fastestReading[i], Math.Abs(loop.Plant.VelocityReading[i]));
            }
        }

        Straying[] strayed = PerJoint.Of(i =>
            Straying.In(loop, scenario.Limits, settings.Joints[i], i, fastestReading[i]).RoundedUp()
        );
        return new Result(strayed, Array.ConvertAll(uncommanded, Straying.Up), []);
    }

    private RunSetup Draw(Genes genes)
    {
        RunSetup run = Rehearsal.Draw(scenario, settings, genes.Part(Motion), genes.Part(Machine));
        Random load = genes.Part(Load);
        DisturbanceBound bound = scenario.Envelope.Disturbance;
        var wave = new Oscillation(
            PerJoint.Of(i => load.Sign() * bound.Amplitude[i]),
            PerJoint.Of(_ => bound.Rate * load.Edgy(0.1, 1, atEnds: 0.6)),
            PerJoint.Of(_ => load.Uniform(0, Math.PI))
        );
        double[] step = PerJoint.Of(i => load.Sign() * bound.Step[i]);
        return run with
        {
            Disturbances = [Disturbance.Of(wave), Disturbance.Of(step, load.Uniform(0, run.Duration))],
            Plant = load.OneIn(2) ? run.Plant with { Errors = Flexible(run.Plant.Errors, load) } : run.Plant,
        };
    }

    /// <summary>Each gear is drawn by itself, because a stiff one beside a soft one rattles most.</summary>
    private Uncertainty Flexible(Uncertainty errors, Random random)
    {
        Uncertainty stated = scenario.Envelope.Plant;
        var machines = new MachineDraw(stated with { Stiffness = PerJoint.Of(Stiffness) }, random, atEnds: 1);
        return errors with { Stiffness = machines.DrawStiffness() };

        double Stiffness(int i) =>
            stated.Backlash[i] > 0 && double.IsInfinity(stated.Stiffness[i])
                ? UnstatedMode * UnstatedMode * linkInertia[i]
                : stated.Stiffness[i];
    }

    public sealed record Result(Straying[] Strayed, double[] UncommandedTravel, Genes[] WorstRuns);
}
