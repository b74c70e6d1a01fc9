using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using DcrCbf.Files;
using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <summary>A raw CAN socket of Linux. Each datagram is one struct can_frame.</summary>
internal sealed partial class SocketCanAdapter : CanAdapter
{
    // The struct begins with a word for the identifier and these flags.
    private const uint ExtendedFlag = 0x80000000;
    private const uint RemoteFlag = 0x40000000;
    private const uint ErrorFlag = 0x20000000;
    private const int LengthOffset = 4;
    private const int DataOffset = 8;
    private const int FrameSize = 16;

    // SOL_CAN_RAW, and its option CAN_RAW_ERR_FILTER.
    private const int RawCanLevel = 101;
    private const int ErrorFilterOption = 2;

    /// <summary>Every class of error frame but lost arbitration, which is no error.</summary>
    private const uint WantedErrors = 0x1FFFFFFD;

    private readonly Socket socket;
    private readonly string name;
    private readonly byte[] buffer = new byte[128];

    public SocketCanAdapter(Socket socket, string name)
    {
        this.socket = socket;
        this.name = name;
        socket.Blocking = false;
    }

    public static SocketCanAdapter Open(string name)
    {
        Socket socket = CreateSocket(name);
        if (!TryBind(socket, name))
        {
            socket.Dispose();
            throw Error(name, "there is no such CAN interface. 'ip link show type can' lists them.");
        }

        AskForErrorFrames((level, option, value) => socket.SetRawSocketOption(level, option, value));
        return new SocketCanAdapter(socket, name);
    }

    /// <summary>The kernel sends none unless it is asked.</summary>
    /// <param name="setOption">As setsockopt: the level, the option and its value.</param>
    public static void AskForErrorFrames(Action<int, int, byte[]> setOption) =>
        setOption(RawCanLevel, ErrorFilterOption, BitConverter.GetBytes(WantedErrors));

    public override void Send(in BusFrame frame)
    {
        uint word = (uint)frame.Id | (frame.Extended ? ExtendedFlag : 0) | (frame.Remote ? RemoteFlag : 0);
        Span<byte> bytes = stackalloc byte[FrameSize];
        MemoryMarshal.Write(bytes, word);
        bytes[LengthOffset] = (byte)frame.Length;
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[DataOffset..], frame.Data);
        socket.Send(bytes, SocketFlags.None, out SocketError error);
        Check(error);
    }

    public override void Dispose() => socket.Dispose();

    protected override BusFrame? Read(TimeSpan patience)
    {
        if (!socket.Poll(patience, SelectMode.SelectRead) && !socket.Poll(0, SelectMode.SelectError))
        {
            return null;
        }

        int size = socket.Receive(buffer.AsSpan(), SocketFlags.None, out SocketError error);
        Check(error);
        BusFrame? frame = size == FrameSize ? Decode(buffer) : null;
        if (frame is null && size > 0)
        {
            Errors++;
        }

        return frame;
    }

    private static BusFrame? Decode(ReadOnlySpan<byte> bytes)
    {
        uint word = MemoryMarshal.Read<uint>(bytes);
        int length = bytes[LengthOffset];
        if ((word & ErrorFlag) != 0 || length > BusFrame.MostBytes)
        {
            return null;
        }

        bool extended = (word & ExtendedFlag) != 0;
        int id = (int)word & BusFrame.LargestId(extended);
        return (word & RemoteFlag) != 0
            ? BusFrame.Request(id, length, extended)
            : BusFrame.Of(id, bytes.Slice(DataOffset, length), extended);
    }

    private static Socket CreateSocket(string name)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw Error(name, "SocketCAN exists only on Linux. Use slcan:PORT.");
        }

        try
        {
            return new Socket(AddressFamily.ControllerAreaNetwork, SocketType.Raw, ProtocolType.Raw);
        }
        catch (SocketException error)
        {
            throw Error(
                name,
                $"this kernel gives no CAN socket ({error.Message}). "
                    + "Load it with 'modprobe can_raw', or use slcan:PORT."
            );
        }
    }

    private static bool TryBind(Socket socket, string name)
    {
        // An unknown name has index 0, which would listen on every interface.
        int index = IndexOf(name);
        if (index == 0)
        {
            return false;
        }

        try
        {
            socket.Bind(new CanEndPoint(index));
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static InputException Error(string name, string cause) =>
        new SourceLocation($"socketcan:{name}").Error(cause);

    [LibraryImport("libc", EntryPoint = "if_nametoindex", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int IndexOf(string name);

    private void Check(SocketError error)
    {
        if (error is not (SocketError.Success or SocketError.WouldBlock or SocketError.NoBufferSpaceAvailable))
        {
            string cause = new SocketException((int)error).Message;
            throw Error(
                name,
                $"{cause}. Bring the interface up with 'ip link set {name} up type can bitrate 500000', "
                    + "or your own rate."
            );
        }
    }

    /// <summary>struct sockaddr_can: the family, then the interface's index.</summary>
    internal sealed class CanEndPoint(int index) : EndPoint
    {
        private const int IndexOffset = 4;
        private const int Size = 24;

        public override AddressFamily AddressFamily => AddressFamily.ControllerAreaNetwork;

        public override SocketAddress Serialize()
        {
            var address = new SocketAddress(AddressFamily, Size);
            MemoryMarshal.Write(address.Buffer.Span[IndexOffset..], index);
            return address;
        }

        public override EndPoint Create(SocketAddress socketAddress) =>
            new CanEndPoint(MemoryMarshal.Read<int>(socketAddress.Buffer.Span[IndexOffset..]));
    }
}
