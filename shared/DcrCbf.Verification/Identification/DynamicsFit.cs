using DcrCbf.Dynamics;
using DcrCbf.Scenarios;

namespace DcrCbf.Verification.Identification;

/// <summary>Finds the <see cref="Unknowns"/> that balance the torques in every window.</summary>
internal sealed class DynamicsFit
{
    /// <summary>The share of the effort below which no torque balance is trusted.</summary>
    private const double LeastError = 2e-5;

    public DynamicsFit(ScenarioFile scenario, TorqueBalance balance, Windows[] windows)
    {
        Balance = balance;
        Windows = windows;
        var links = new ArmDynamics(scenario.Segments.Select(segment => segment with { Rotor = 0 }));
        Prior[] priors = Unknowns.Priors(scenario, balance.MeanInertia(links));
        double[] leastDeviation = PerJoint.Of(i => LeastError * scenario.Limits.Effort[i]);
        var fit = new WindowFit(priors, balance.Shortfalls, windows, leastDeviation);
        Result = fit.Result;
        Unexplained = fit.Unexplained;
        Inertia = balance.MeanInertia(balance.Arm(Result.Solution));
    }

    public TorqueBalance Balance { get; }

    public Windows[] Windows { get; }

    public Regression Result { get; }

    /// <summary>Each joint's mean inertia, with its rotor and the payload.</summary>
    public double[] Inertia { get; }

    /// <summary>The root mean square of the torque that the fit leaves over.</summary>
    public double[] Unexplained { get; }
}
