using System.Runtime.InteropServices;
using DcrCbf.Files;

namespace DcrCbf.Cli.Can;

/// <summary>
/// A serial port through the C library. System.IO.Ports polls once a millisecond on Linux, and a cycle has four round
/// trips.
/// </summary>
internal sealed partial class LinuxSerialLine : SerialLine
{
    // Flags of open.
    private const int ReadWrite = 0x2;
    private const int NoControllingTerminal = 0x100;
    private const int NonBlocking = 0x800;
    private const int CloseOnExec = 0x80000;

    // Values of errno.
    private const int Interrupted = 4;
    private const int WouldBlock = 11;

    private const int FlushInput = 0;
    private const int Readable = 1;

    /// <summary>c_cflag is this word of struct termios.</summary>
    private const int ControlFlags = 2;

    /// <summary>CLOCAL and CREAD.</summary>
    private const int LocalAndReceiving = 0x880;

    private const int Speed115200 = 0x1002;

    private readonly int descriptor;

    /// <summary>The end of a line that found only part of its room.</summary>
    private byte[] unsent = [];

    public LinuxSerialLine(string path)
        : base(path)
    {
        descriptor = Open(path, ReadWrite | NoControllingTerminal | NonBlocking | CloseOnExec);
        if (descriptor < 0)
        {
            throw Error($"the serial port cannot be opened: {Marshal.GetLastPInvokeErrorMessage()}.");
        }

        if (!TryMakeRaw())
        {
            Dispose();
            throw Error("this is not a serial port.");
        }
    }

    public override int Read(byte[] buffer, TimeSpan patience)
    {
        FinishLine();
        nint seconds = (nint)patience.TotalSeconds;
        nint nanoseconds = (nint)(patience.Ticks % TimeSpan.TicksPerSecond * TimeSpan.NanosecondsPerTick);
        if (Poll([descriptor, Readable], 1, [seconds, nanoseconds], 0) <= 0)
        {
            return 0;
        }

        nint count = ReadBytes(descriptor, buffer, buffer.Length);
        return count == 0 ? throw Gone() : Checked(count);
    }

    /// <summary>A line goes out whole or not at all, because an adapter would make a wrong frame of two halves.</summary>
    public override void Write(byte[] bytes)
    {
        FinishLine();
        if (unsent.Length == 0)
        {
            int written = Put(bytes);
            unsent = written == 0 ? [] : bytes[written..];
        }
    }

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

    private bool TryMakeRaw()
    {
        int[] settings = new int[64];
        if (GetAttributes(descriptor, settings) != 0)
        {
            return false;
        }

        MakeRaw(settings);
        settings[ControlFlags] |= LocalAndReceiving;
        return SetSpeed(settings, Speed115200) == 0
            && SetAttributes(descriptor, 0, settings) == 0
            && Flush(descriptor, FlushInput) == 0;
    }

    private void FinishLine()
    {
        if (unsent.Length > 0)
        {
            unsent = unsent[Put(unsent)..];
        }
    }

    private int Put(byte[] bytes) => Checked(WriteBytes(descriptor, bytes, bytes.Length));

    private int Checked(nint count)
    {
        if (count >= 0)
        {
            return (int)count;
        }

        return Marshal.GetLastPInvokeError() is Interrupted or WouldBlock ? 0 : throw Gone();
    }

    private InputException Gone() => Error("the serial port has gone away. Was the adapter unplugged?");
}
