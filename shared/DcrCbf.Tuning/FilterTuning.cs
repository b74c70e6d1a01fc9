using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Scenarios;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Tuning.Surveying;

namespace DcrCbf.Tuning;

/// <summary>The filter's settings as the robot and the envelope give them, and what they rest on.</summary>
public abstract class FilterTuning(TuningBasis basis)
{
    /// <summary>The share of its margin at which a joint raises a fault.</summary>
    public const double TripShare = 0.85;

    /// <summary>The survey is slow, and the variants of a scenario share its envelope.</summary>
    private static readonly ConditionalWeakTable<Envelope, WorkspaceSurvey> Surveys = [];

    public TuningBasis Basis => basis;

    public abstract FilterSettings Settings { get; }

    public abstract Straying[] Rehearsed { get; }

    /// <summary>The least at which no run inside the envelope should come to the trip position.</summary>
    public abstract double[] NeededMargin { get; }

    /// <summary>How far past its speed barrier each joint can get.</summary>
    public abstract double[] SpeedExcursion { get; }

    /// <summary>The least torque left after gravity and the disturbance.</summary>
    public double[] SpareTorque => basis.Briskest.Torques.Spare;

    public static FilterTuning Of(ScenarioFile scenario)
    {
        var basis = new TuningBasis(scenario, Surveys.GetValue(scenario.Envelope, _ => new WorkspaceSurvey(scenario)));
        return scenario.Commands.IsTorque ? new TorqueTuning(scenario, basis) : new SpeedTuning(scenario, basis);
    }

    /// <summary>For a scenario that differs from this one's in its margins alone, which saves most of the work.</summary>
    public abstract FilterTuning WithMarginsOf(ScenarioFile other);

    /// <summary>The share of its limit that a joint's speed may reach.</summary>
    public virtual double MostSpeed(int joint) => 1.1;

    /// <summary>The most speed that a joint can keep up.</summary>
    public virtual double SteadySpeed(int joint) => Settings.Joints[joint].SpeedLimit;

    /// <summary>How fast a joint can sway on its oil behind a closed valve.</summary>
    public virtual double SwaySpeed(int joint) => 0;
}
