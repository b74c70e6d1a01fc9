namespace DcrCbf.Cli.Identifying;

/// <summary>One joint's readings in a log, in joint units.</summary>
internal interface IJointReadings
{
    /// <summary>Who sends them, for an error message.</summary>
    string Source { get; }

    /// <summary>Null where the log has none. The cycles are asked for in turn.</summary>
    (double Position, double Velocity)? Of(int cycle);
}
