using DcrCbf.IO;

namespace DcrCbf.Verification.Checks;

public enum Outcome
{
    Pass,

    /// <summary>The limits hold while nothing fails, but some failure or mistake is not covered.</summary>
    Warn,

    Fail,
}

/// <summary>What a finding rests on.</summary>
public enum Basis
{
    /// <summary>It follows from the settings alone.</summary>
    Proven,

    /// <summary>It is exact for each sampled pose and machine, and says nothing of those between.</summary>
    Sampled,

    /// <summary>It comes from a simplified model, or from an estimate of the board's speed.</summary>
    Estimated,

    /// <summary>It comes from runs on the nonlinear plant.</summary>
    Simulated,
}

/// <summary>One answer of the check. Unless it passes, its text names a setting and a value that would.</summary>
public sealed record Finding(string Name, Outcome Outcome, Basis Basis, string Text)
{
    /// <summary>Suggested values are moved by these factors, so that they still pass once they are rounded.</summary>
    internal const double Up = 1.011;
    internal const double Down = 0.989;

    /// <summary>One finding for each problem, or one that passes.</summary>
    public static IEnumerable<Finding> Of(
        string name,
        Basis basis,
        string fine,
        IEnumerable<string?> problems,
        Outcome severity = Outcome.Fail
    ) =>
        problems
            .OfType<string>()
            .Select(problem => new Finding(name, severity, basis, problem))
            .DefaultIfEmpty(new Finding(name, Outcome.Pass, basis, fine));

    public static string AtLeast(double value) => (Up * value).Show();

    public static string AtMost(double value) => (Down * value).Show();
}
