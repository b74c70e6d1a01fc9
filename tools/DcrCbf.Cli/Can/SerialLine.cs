using System.IO.Ports;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Cli.Can;

/// <summary>A raw serial port.</summary>
internal abstract class SerialLine(string path) : IDisposable
{
    public static SerialLine Open(string path) =>
        OperatingSystem.IsLinux() ? new LinuxSerialLine(path) : new PortableSerialLine(path);

    /// <summary>Returns what has arrived, which may be nothing even before the time is up.</summary>
    public abstract int Read(byte[] buffer, TimeSpan patience);

    public abstract void Write(byte[] bytes);

    public abstract void Dispose();

    protected InputException Error(string cause) => new SourceLocation(path).Error(cause);
}

/// <summary>A serial port through System.IO.Ports.</summary>
internal sealed class PortableSerialLine : SerialLine
{
    /// <summary>USB adapters ignore it. One behind a real UART is too slow for this traffic at any usual rate.</summary>
    private const int Baud = 115_200;

    private readonly SerialPort port;

    public PortableSerialLine(string path)
        : base(path)
    {
        port = new SerialPort(path, Baud) { WriteTimeout = 100 };
        Guard(port.Open);
    }

    public override int Read(byte[] buffer, TimeSpan patience)
    {
        int count = 0;
        Guard(() => count = port.BytesToRead > 0 ? port.Read(buffer, 0, buffer.Length) : 0);
        return count;
    }

    public override void Write(byte[] bytes) => Guard(() => port.Write(bytes, 0, bytes.Length));

    public override void Dispose() => port.Dispose();

    private void Guard(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error)
            when (error
                    is IOException
                        or UnauthorizedAccessException
                        or ArgumentException
                        or InvalidOperationException
                        or TimeoutException
            )
        {
            throw Error($"the serial port failed: {error.Message}");
        }
    }
}
