using System.Runtime.InteropServices;
using DcrCbf.Cli.Can;
using Microsoft.Win32.SafeHandles;

namespace DcrCbf.Tests.Support;

/// <summary>Two pseudo-terminals, each of which receives what is written to the other.</summary>
internal sealed partial class NullModem : IDisposable
{
    private readonly List<SerialLine> rawHolders = [];

    public NullModem()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Pseudo-terminals are opened the Linux way.");
        (FileStream first, Left) = Open();
        (FileStream second, Right) = Open();
        Relay(first, second);
        Relay(second, first);
    }

    public string Left { get; }

    public string Right { get; }

    /// <summary>A relay ends, and closes its master, once nobody has its terminal open.</summary>
    public void Dispose() => rawHolders.ForEach(line => line.Dispose());

    [LibraryImport("libc", EntryPoint = "posix_openpt")]
    private static partial int OpenMaster(int flags);

    [LibraryImport("libc", EntryPoint = "unlockpt")]
    private static partial int Unlock(int master);

    [LibraryImport("libc", EntryPoint = "ptsname_r")]
    private static partial int NameOf(int master, Span<byte> name, nint size);

    private static void Relay(FileStream from, FileStream to)
    {
        new Thread(Copy) { IsBackground = true }.Start();

        void Copy()
        {
            try
            {
                from.CopyTo(to);
            }
            catch (Exception error) when (error is IOException or ObjectDisposedException)
            {
                from.Dispose();
            }
        }
    }

    private (FileStream Master, string Path) Open()
    {
        const int ReadWriteNoTerminalCloseOnExec = 0x80102;
        int master = OpenMaster(ReadWriteNoTerminalCloseOnExec);
        byte[] name = new byte[64];
        Assert.Equal(0, Unlock(master));
        Assert.Equal(0, NameOf(master, name, name.Length));
        string path = System.Text.Encoding.ASCII.GetString(name).TrimEnd('\0');

        // Raw from the start, or the terminal would echo until its user has opened it.
        rawHolders.Add(SerialLine.Open(path));
        return (new FileStream(new SafeFileHandle(master, ownsHandle: true), FileAccess.ReadWrite, 0), path);
    }
}
