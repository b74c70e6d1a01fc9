namespace DcrCbf.Simulation.Running;

/// <summary>What the machine was doing when a run's first scheduled fault struck, and what became of it.</summary>
/// <param name="FastestBefore">Each joint's highest speed until then.</param>
/// <param name="VelocityReading">The last before it.</param>
internal sealed record Aftermath(double[] FastestBefore, double[] VelocityReading)
{
    /// <summary>
    /// When the node dropped its brake-release output, in s from the first control step; null if it did not.
    /// </summary>
    public double? BrakesDropped { get; init; }

    /// <summary>Whether any was at the end of the run.</summary>
    public bool DrivesEnabled { get; init; }

    /// <summary>At the end of the run.</summary>
    public double[] Velocity { get; init; } = [];
}
