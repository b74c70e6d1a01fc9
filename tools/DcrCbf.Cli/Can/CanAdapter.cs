using System.Diagnostics;
using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <summary>This computer's connection to a CAN bus.</summary>
internal abstract class CanAdapter : IDisposable
{
    /// <summary>Error frames and garbled lines.</summary>
    public int Errors { get; protected set; }

    /// <param name="bus">slcan:PORT or socketcan:IFACE.</param>
    public static CanAdapter Open(string bus, int bitrate) =>
        bus.Split(':', 2) switch
        {
            ["slcan", { Length: > 0 } port] => new SlcanAdapter(SerialLine.Open(port), bitrate),
            ["socketcan", { Length: > 0 } name] => SocketCanAdapter.Open(name),
            _ => throw InputError.Of(
                $"--bus is '{UserText.Shorten(bus)}', and should be slcan:PORT or socketcan:IFACE."
            ),
        };

    /// <summary>Never blocks. A frame that finds no room is dropped, as on a bus where nobody listens.</summary>
    public abstract void Send(in BusFrame frame);

    /// <summary>The next frame, or null after this long.</summary>
    public BusFrame? Receive(TimeSpan patience)
    {
        long start = Stopwatch.GetTimestamp();
        TimeSpan left = patience;
        while (true)
        {
            BusFrame? frame = Read(left);
            left = patience - Stopwatch.GetElapsedTime(start);
            if (frame is not null || left <= TimeSpan.Zero)
            {
                return frame;
            }

            Thread.Yield();
        }
    }

    public abstract void Dispose();

    /// <summary>May give up sooner than asked.</summary>
    protected abstract BusFrame? Read(TimeSpan patience);
}
