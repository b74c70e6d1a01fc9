using DcrCbf.IO;

namespace DcrCbf.Cli.Can;

/// <summary>A CAN log that is being read.</summary>
internal interface ILog
{
    /// <summary>Whether the last entry is incomplete. It is known once all others have been read.</summary>
    bool BreaksOff { get; }

    IEnumerable<(LogLine Line, SourceLocation Location)> Entries();
}
