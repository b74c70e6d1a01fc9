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
