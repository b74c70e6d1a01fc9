using System.IO.Ports;
using DcrCbf.Files;

namespace DcrCbf.Cli.Can;

/// <summary>A serial port through System.IO.Ports.</summary>
internal sealed class PortableSerialLine : SerialLine
{
    /// <summary>USB adapters ignore it. One behind a real UART is too slow for this traffic at any rate.</summary>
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
        try
        {
            return port.BytesToRead > 0 ? port.Read(buffer, 0, buffer.Length) : 0;
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            throw Failed(error);
        }
    }

    public override void Write(byte[] bytes) => Guard(() => port.Write(bytes, 0, bytes.Length));

    public override void Dispose() => port.Dispose();

    private static bool IsPortFailure(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or ArgumentException
                or InvalidOperationException
                or TimeoutException;

    private InputException Failed(Exception error) => Error($"the serial port failed: {error.Message}");

    private void Guard(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            throw Failed(error);
        }
    }
}
