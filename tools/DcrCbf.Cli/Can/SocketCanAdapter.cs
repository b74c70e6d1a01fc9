using System.Buffers.Binary;
using System.Net;
using System.Net.Sockets;
using System.Runtime.InteropServices;
using DcrCbf.IO;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Cli.Can;

/// <summary>A raw CAN socket of Linux. Each datagram is one struct can_frame: identifier and flags, length at byte 4, data at byte 8.</summary>
internal sealed partial class SocketCanAdapter : CanAdapter
{
    private const int FrameSize = 16;
    private const uint ExtendedFlag = 0x80000000,
        RemoteFlag = 0x40000000,
        ErrorFlag = 0x20000000;

    private readonly Socket socket;
    private readonly string name;
    private readonly byte[] buffer = new byte[128];

    public SocketCanAdapter(Socket socket, string name) =>
        (this.socket, this.name, socket.Blocking) = (socket, name, false);

    public static SocketCanAdapter Open(string name)
    {
        var place = new SourceLocation($"socketcan:{name}");
        Socket? socket = null;
        try
        {
            socket = OperatingSystem.IsLinux()
                ? new Socket(AddressFamily.ControllerAreaNetwork, SocketType.Raw, ProtocolType.Raw)
                : throw place.Error("SocketCAN exists only on Linux. Use slcan:PORT.");

            // Index 0 would listen on every interface.
            socket.Bind(
                new CanEndPoint(
                    IndexOf(name) is var index and not 0
                        ? index
                        : throw new SocketException((int)SocketError.AddressNotAvailable)
                )
            );
            return new SocketCanAdapter(socket, name);
        }
        catch (SocketException error)
        {
            socket?.Dispose();
            throw place.Error(
                socket is null
                    ? $"this kernel gives no CAN socket ({error.Message}). Load it with 'modprobe can_raw', or use slcan:PORT."
                    : "there is no such CAN interface. 'ip link show type can' lists them."
            );
        }
    }

    public override void Send(in BusFrame frame)
    {
        Span<byte> bytes = stackalloc byte[FrameSize];
        MemoryMarshal.Write(
            bytes,
            (uint)frame.Id | (frame.Extended ? ExtendedFlag : 0) | (frame.Remote ? RemoteFlag : 0)
        );
        bytes[4] = (byte)frame.Length;
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[8..], frame.Data);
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
        (uint word, int length) = (MemoryMarshal.Read<uint>(buffer), buffer[4]);
        if (size != FrameSize || (word & ErrorFlag) != 0 || length > 8)
        {
            Errors += size > 0 ? 1 : 0;
            return null;
        }

        bool extended = (word & ExtendedFlag) != 0;
        int id = (int)word & (extended ? 0x1FFFFFFF : 0x7FF);
        return (word & RemoteFlag) != 0
            ? new BusFrame(id, length, 0, Remote: true, extended)
            : BusFrame.Of(id, buffer.AsSpan(8, length), extended);
    }

    [LibraryImport("libc", EntryPoint = "if_nametoindex", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int IndexOf(string name);

    private void Check(SocketError error)
    {
        if (error is not (SocketError.Success or SocketError.WouldBlock or SocketError.NoBufferSpaceAvailable))
        {
            throw new SourceLocation($"socketcan:{name}").Error(
                $"{new SocketException((int)error).Message}. Bring the interface up with 'ip link set {name} up type can bitrate 500000', or your own rate."
            );
        }
    }

    /// <summary>struct sockaddr_can: the family, then the interface's index at byte 4.</summary>
    internal sealed class CanEndPoint(int index) : EndPoint
    {
        public override AddressFamily AddressFamily => AddressFamily.ControllerAreaNetwork;

        public override SocketAddress Serialize()
        {
            var address = new SocketAddress(AddressFamily, 24);
            MemoryMarshal.Write(address.Buffer.Span[4..], index);
            return address;
        }

        public override EndPoint Create(SocketAddress socketAddress) =>
            new CanEndPoint(MemoryMarshal.Read<int>(socketAddress.Buffer.Span[4..]));
    }
}
