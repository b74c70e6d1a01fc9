using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Tuning.Loops;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>
/// The settings for drives that take a torque: forgiving gains, the briskest pace at which they
/// hold the joints well, and faster gains only for a joint whose margin or speed they would not keep. docs/method.md
/// explains each rule.
/// </summary>
public sealed class TorqueTuning : FilterTuning
{
    private readonly ScenarioFile scenario;
    private readonly GainLadder[] ladders;

    internal TorqueTuning(ScenarioFile scenario, TuningBasis basis)
        : base(basis)
    {
        this.scenario = scenario;
        ladders = PerJoint.Of(i => new GainLadder(scenario, Basis, i, scenario.Controller));
        Forgiving = new PaceChoice(scenario, Basis, LoopsAt(PerJoint.Of(i => ladders[i].Forgiving))).Choose();
        Chosen = Choose();
        Settings = SiteTuning.AddWalls(Chosen.Settings(), scenario);
    }

    private TorqueTuning(ScenarioFile scenario, TorqueTuning earlier)
        : base(earlier.Basis)
    {
        this.scenario = scenario;
        ladders = earlier.ladders;
        Forgiving = earlier.Forgiving.WithMarginsOf(scenario);
        Chosen = Choose();
        Settings = SiteTuning.AddWalls(Chosen.Settings(), scenario);
    }

    /// <summary>With forgiving gains at every joint, whether or not the margins hold with them.</summary>
    public Candidate Forgiving { get; }

    public Candidate Chosen { get; }

    public override FilterSettings Settings { get; }

    public override Straying[] Rehearsed => Chosen.Rehearsed;

    public override double[] NeededMargin => Chosen.NeededMargin;

    public override double[] SpeedExcursion => Chosen.SpeedExcursion;

    public override FilterTuning WithMarginsOf(ScenarioFile other) => new TorqueTuning(other, this);

    private JointLoop[] LoopsAt(int[] rungs) => PerJoint.Of(i => ladders[i][rungs[i]]);

    private Candidate Choose()
    {
        if (scenario.Controller.Profile != Profile.Guarded)
        {
            return Forgiving;
        }

        Candidate quickened = QuickenWhereNeeded(Forgiving);
        bool mayBeBrisker =
            quickened != Forgiving && quickened.Plan.Pace.SpeedShare < 1 && scenario.Controller.Margin is not null;
        if (!mayBeBrisker || !quickened.Fits)
        {
            return quickened;
        }

        // The gains that a narrow margin asks for hold the joints better, and so allow more speed.
        Candidate brisker = QuickenWhereNeeded(new PaceChoice(scenario, Basis, quickened.Loops).Choose());
        if (brisker.Fits)
        {
            return brisker;
        }

        var halfway = Pace.Slowed(0.5 * (quickened.Plan.Pace.SpeedShare + brisker.Plan.Pace.SpeedShare));
        var plan = new MotionPlan(scenario, Basis.Survey, halfway);
        var between = new Candidate(scenario, Basis, plan, brisker.Loops, brisker.WorstRuns, brisker.Thorough);
        return between.Fits ? between : quickened;
    }

    /// <summary>Ends with all joints at their fastest gains, if nothing less keeps them.</summary>
    private Candidate QuickenWhereNeeded(Candidate start)
    {
        int[] rungs = PerJoint.Of(i => ladders[i].RungOf(start.Loops[i]));
        int[] fastest = PerJoint.Of(i => ladders[i].Fastest);
        Candidate candidate = start;
        while (!candidate.Fits && !rungs.SequenceEqual(fastest))
        {
            int[] quicker = PerJoint.Of(i => SlowestThatFits(candidate, i, rungs[i]));
            rungs = quicker.SequenceEqual(rungs) ? fastest : quicker;
            candidate = new Candidate(scenario, Basis, start.Plan, LoopsAt(rungs), start.WorstRuns, start.Thorough);
        }

        return candidate;
    }

    private int SlowestThatFits(Candidate candidate, int joint, int from)
    {
        int rung = from;
        while (rung > ladders[joint].Fastest && !candidate.WouldFit(joint, ladders[joint][rung]))
        {
            rung--;
        }

        return rung;
    }
}
