using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Simulation;
using DcrCbf.Tuning;
using DcrCbf.Tuning.Loops;

namespace DcrCbf.Verification.Checks;

/// <summary>The terms of the paper's margin condition, λ₁·λ₂·ε ≥ c_h·ē, for the envelope's disturbance.</summary>
public sealed class TheoremBound
{
    public TheoremBound(Scenario scenario)
    {
        TorqueTuning tuning = scenario.TorqueTuning;
        DisturbanceBound disturbance = scenario.File.Envelope.Disturbance;
        Ch = tuning.Basis.Survey.Most((point, i) => Norm([.. point.InverseMass.Row(i)])).Max();
        EstimateError = PerJoint.Of(i =>
            tuning.Chosen.Stable[i] ? ErrorOf(tuning.Chosen.Loops[i], disturbance, i) : double.PositiveInfinity
        );
        ErrorBound = Norm(EstimateError);
        Margin = [.. tuning.Chosen.Loops.Select(loop => Ch * ErrorBound / (loop.Gains.Lambda1 * loop.Gains.Lambda2))];
    }

    /// <summary>The longest row of M⁻¹ in the workspace.</summary>
    public double Ch { get; }

    /// <summary>The bound on |d − d̂| of each joint, once the observer has converged.</summary>
    public double[] EstimateError { get; }

    /// <summary>ē.</summary>
    public double ErrorBound { get; }

    /// <summary>
    /// What the theorem asks. It sets the lightest joint's inertia against the heaviest joint's error, so it is far
    /// from tight.
    /// </summary>
    public double[] Margin { get; }

    private static double ErrorOf(JointLoop loop, DisturbanceBound disturbance, int i)
    {
        StepFigures error = loop.EstimateError();
        return error.Area * disturbance.Amplitude[i] * disturbance.Rate + error.Peak * disturbance.Step[i];
    }

    private static double Norm(double[] values) => Math.Sqrt(values.Sum(value => value * value));
}
