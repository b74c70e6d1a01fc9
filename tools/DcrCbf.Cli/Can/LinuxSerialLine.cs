using System.Runtime.InteropServices;
using DcrCbf.Files;

namespace DcrCbf.Cli.Can;

/// <summary>A serial port through the C library. System.IO.Ports polls once a millisecond on Linux, and a cycle has four round trips.</summary>
internal sealed partial class LinuxSerialLine : SerialLine
{
    private const int ReadWrite = 0x2,
        NoControllingTerminal = 0x100,
        NonBlocking = 0x800,
        CloseOnExec = 0x80000;
    private const int Interrupted = 4,
        WouldBlock = 11,
        FlushInput = 0;
    private const int Readable = 1;

    /// <summary>c_cflag is the third word of struct termios; these are its CLOCAL and CREAD.</summary>
    private const int ControlFlags = 2,
        LocalAndReceiving = 0x880;

    private const int Speed115200 = 0x1002;

    private readonly int descriptor;

    public LinuxSerialLine(string path)
        : base(path)
    {
        descriptor = Open(path, ReadWrite | NoControllingTerminal | NonBlocking | CloseOnExec);
        if (descriptor < 0)
        {
            throw Error($"the serial port cannot be opened: {Marshal.GetLastPInvokeErrorMessage()}.");
        }

        int[] settings = new int[64];
        bool terminal = GetAttributes(descriptor, settings) == 0;
        MakeRaw(settings);
        settings[ControlFlags] |= LocalAndReceiving;
        if (
            !terminal
            || SetSpeed(settings, Speed115200) != 0
            || SetAttributes(descriptor, 0, settings) != 0
            || Flush(descriptor, FlushInput) != 0
        )
        {
            Dispose();
            throw Error("this is not a serial port.");
        }
    }

    public override int Read(byte[] buffer, TimeSpan patience)
    {
        if (
            Poll(
                [descriptor, Readable],
                1,
                [(nint)patience.TotalSeconds, (nint)(patience.Ticks % TimeSpan.TicksPerSecond * 100)],
                0
            ) <= 0
        )
        {
            return 0;
        }

        nint count = ReadBytes(descriptor, buffer, buffer.Length);
        return count == 0 ? throw Gone() : Checked(count);
    }

    public override void Write(byte[] bytes) => Checked(WriteBytes(descriptor, bytes, bytes.Length));

    public override void Dispose() => _ = Close(descriptor);

    [LibraryImport("libc", EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint ReadBytes(int descriptor, Span<byte> buffer, nint count);

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteBytes(int descriptor, ReadOnlySpan<byte> bytes, nint count);

    [LibraryImport("libc", EntryPoint = "ppoll")]
    private static partial int Poll(Span<int> request, nint count, ReadOnlySpan<nint> timeout, nint signalMask);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    private static partial int GetAttributes(int descriptor, Span<int> settings);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    private static partial int SetAttributes(int descriptor, int when, Span<int> settings);

    [LibraryImport("libc", EntryPoint = "cfmakeraw")]
    private static partial void MakeRaw(Span<int> settings);

    [LibraryImport("libc", EntryPoint = "cfsetspeed")]
    private static partial int SetSpeed(Span<int> settings, int speed);

    [LibraryImport("libc", EntryPoint = "tcflush")]
    private static partial int Flush(int descriptor, int queue);

    private int Checked(nint count) =>
        count >= 0 ? (int)count
        : Marshal.GetLastPInvokeError() is Interrupted or WouldBlock ? 0
        : throw Gone();

    private InputException Gone() => Error("the serial port has gone away. Was the adapter unplugged?");
}
