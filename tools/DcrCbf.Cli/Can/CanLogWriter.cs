using DcrCbf.IO;
using DcrCbf.Physics;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <summary>Writes a virtual bus's traffic in candump's log format.</summary>
internal sealed class CanLogWriter : IDisposable
{
    public const string FileName = "traffic.log";

    /// <summary>can-utils takes a time of zero for "no start time yet", so the log begins at one second.</summary>
    private const long StartMicroseconds = 1_000_000;

    private readonly OutputFile file;

    public CanLogWriter(string path, VirtualBus bus)
    {
        file = new OutputFile(path);
        bus.FrameEnded += frame =>
        {
            (long seconds, long microseconds) = Math.DivRem(StartMicroseconds + bus.Now / Clock.Microsecond, 1_000_000);
            file.Text.WriteLine($"({seconds:D10}.{microseconds:D6}) can0 {frame}");
        };
    }

    public void Commit() => file.Commit();

    public void Dispose() => file.Dispose();
}
