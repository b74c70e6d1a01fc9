using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <param name="Time">In s, as the log counts them; 0 in a log without times.</param>
/// <param name="Location">In a BLF file, the object's number stands for the line.</param>
internal readonly record struct LoggedFrame(BusFrame Frame, double Time, string Channel, SourceLocation Location);

/// <summary>Streams the classic frames of a CAN log. Its content tells the format, whatever its name.</summary>
internal sealed class CanLogReader(string path)
{
    public long ErrorFrames { get; private set; }

    public long FdFrames { get; private set; }

    /// <summary>Whether the log breaks off, as it does when a logger is killed.</summary>
    public bool Truncated { get; private set; }

    public IEnumerable<LoggedFrame> Frames()
    {
        using var file = new StreamedFile(path);
        ILog log = Open(file);
        foreach ((LogLine line, SourceLocation location) in log.Entries())
        {
            switch (line)
            {
                case LogLine.Classic frame:
                    yield return new LoggedFrame(frame.Value, frame.Time, frame.Channel, location);
                    break;
                case LogLine.ErrorFrame:
                    ErrorFrames++;
                    break;
                case LogLine.FdFrame:
                    FdFrames++;
                    break;
            }
        }

        Truncated = log.BreaksOff || file.BreaksOff;
    }

    private static ILog Open(StreamedFile file)
    {
        if (BlfLog.Claims(file.Head))
        {
            return new BlfLog(file);
        }

        UnreadFormats.Refuse(file);
        return new TextLog(file);
    }
}
