using System.Net.Sockets;
using System.Text;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Files;
using DcrCbf.Node.Hardware;
using DcrCbf.Simulation.Bus;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Bench;

public class AdapterTests
{
    private static readonly TimeSpan Soon = TimeSpan.FromSeconds(10);

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void SlcanOpensSendsAndSkipsWhatIsNoFrame(bool portable)
    {
        using var cable = new NullModem();
        using SerialLine other = SerialLine.Open(cable.Right);
        using var adapter = new SlcanAdapter(
            portable ? new PortableSerialLine(cable.Left) : SerialLine.Open(cable.Left),
            250_000
        );
        adapter.Send(BusFrame.Of(0x123, 2, 0xADDE));
        adapter.Send(BusFrame.Of(0x009 | CanFrame.Remote, 8, 0));
        const string Expected = "\rC\rS5\rO\rt1232DEAD\rr0098\r";
        string written = "";
        byte[] buffer = new byte[64];
        for (int attempt = 0; attempt < 50 && written.Length < Expected.Length; attempt++)
        {
            written += Encoding.ASCII.GetString(buffer, 0, other.Read(buffer, Soon / 50));
        }

        Assert.Equal(Expected, written);
        other.Write(
            Encoding.ASCII.GetBytes(
                $"\r\az\rV1013\rt12\rt8001AA\r{new string('t', 500)}\rt7ff1aa0123\rT1234567820102\r"
            )
        );
        Assert.Equal("7FF#AA", adapter.Receive(Soon).ToString());
        Assert.Equal("12345678#0102", adapter.Receive(Soon).ToString());
        Assert.Equal(3, adapter.Errors);
    }

    [SkippableFact]
    public void ALineThatNobodyReadsLosesWholeFramesAndGarblesNone()
    {
        const int Flood = 100_000;
        using var cable = new NullModem();
        using CanAdapter reader = CanAdapter.Open($"slcan:{cable.Right}", 500_000);
        using CanAdapter writer = CanAdapter.Open($"slcan:{cable.Left}", 500_000);
        for (int i = 0; i < Flood; i++)
        {
            writer.Send(BusFrame.Of(0x123, i % 9, -1, -1));
        }

        int heard = 0;
        while (reader.Receive(Soon) is { Id: 0x123 })
        {
            heard++;
            writer.Send(BusFrame.Of(0x124, 0, 0));
        }

        Assert.InRange(heard, 1, Flood - 1);
        Assert.Equal(0, reader.Errors);
    }

    [Fact]
    public void ACanablesRemoteFramesAreReadThoughTheyCarryData()
    {
        using var canable = new VirtualCanable();
        using var adapter = new SlcanAdapter(canable, 500_000);
        BusFrame[] requests =
        [
            .. from length in Enumerable.Range(0, 9)
            from extended in (bool[])[false, true]
            select BusFrame.Request(0x029, length, extended),
        ];
        Array.ForEach(requests, canable.Hear);
        Assert.Equal(requests, requests.Select(_ => adapter.Receive(TimeSpan.Zero).GetValueOrDefault()));
        Assert.Equal(0, adapter.Errors);
        Assert.Null(SlcanAdapter.Parse("r0298AA"));
    }

    [Theory]
    [InlineData(500_000)]
    [InlineData(750_000)]
    [InlineData(1_000_000)]
    public void ACanableRunsAtTheScenariosBitRate(int bitrate)
    {
        using var canable = new VirtualCanable();
        using var adapter = new SlcanAdapter(canable, bitrate);
        Assert.Equal((true, bitrate), (canable.IsOpen, canable.Bitrate));
    }

    [Fact]
    public void ACanableNeverJoinsABusOf800Kilobits()
    {
        using var canable = new VirtualCanable();
        InputException refusal = Assert.Throws<InputException>(() => new SlcanAdapter(canable, 800_000));
        Assert.Contains("S7 means 750000", refusal.Message, StringComparison.Ordinal);
        Assert.False(canable.IsOpen);
    }

    [Fact]
    public void AnAdapterThatAnswersLikeALawicelHas800KilobitsInstead()
    {
        using var lawicel = new VirtualCanable(version: "V1013");
        Assert.Throws<InputException>(() => new SlcanAdapter(lawicel, 750_000));
        using var adapter = new SlcanAdapter(lawicel, 800_000);
        Assert.Equal((true, "S7"), (lawicel.IsOpen, lawicel.BitrateCommand));
    }

    /// <summary>The numbers are those of linux/can/raw.h and linux/can/error.h.</summary>
    [Fact]
    public void SocketCanIsAskedForErrorFramesButNotForLostArbitration()
    {
        const uint LostArbitration = 0x02;
        const uint ControllerNoAcknowledgeAndBusOff = 0x04 | 0x20 | 0x40;
        var options = new Dictionary<(int Level, int Option), uint>();
        SocketCanAdapter.AskForErrorFrames(
            (level, option, value) => options[(level, option)] = BitConverter.ToUInt32(value)
        );
        Assert.Equal(
            ControllerNoAcknowledgeAndBusOff,
            options[(101, 2)] & (ControllerNoAcknowledgeAndBusOff | LostArbitration)
        );
    }

    [Theory]
    [InlineData("can0", "should be slcan:PORT or socketcan:IFACE")]
    [InlineData("slcan:no-such-port", "no-such-port: the serial port")]
    [InlineData("socketcan:dcrcbf-none", "socketcan:dcrcbf-none: ")]
    public void ABusThatIsNotThereIsNamed(string bus, string cause) => Tool.Run("monitor", "--bus", bus).Refuses(cause);

    /// <summary>A pair of local datagram sockets stands in for the kernel's CAN socket.</summary>
    [SkippableFact]
    public void SocketCanFramesHaveTheKernelsLayout()
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "SocketCAN exists only on Linux.");
        using var folder = new ScratchFolder();
        using var kernel = new Socket(AddressFamily.Unix, SocketType.Dgram, 0);
        using var own = new Socket(AddressFamily.Unix, SocketType.Dgram, 0);
        kernel.Bind(new UnixDomainSocketEndPoint(folder["kernel"]));
        own.Bind(new UnixDomainSocketEndPoint(folder["own"]));
        kernel.Connect(own.LocalEndPoint);
        own.Connect(kernel.LocalEndPoint);
        using var adapter = new SocketCanAdapter(own, "can0");

        byte[] datagram = new byte[64];
        adapter.Send(BusFrame.Of(0x123, 3, 0x030201));
        Assert.Equal("23010000030000000102030000000000", Convert.ToHexString(datagram, 0, kernel.Receive(datagram)));
        adapter.Send(BusFrame.Of(0x009 | CanFrame.Remote, 8, 0));
        Assert.Equal("09000040080000000000000000000000", Convert.ToHexString(datagram, 0, kernel.Receive(datagram)));

        const string ErrorFrame = "40000020080000000000000000000000";
        const string TooShort = "0102";
        const string NineBytes = "23010000090000000000000000000000";
        const string Extended = "7856349201000000FFEE000000000000";
        foreach (string hex in new[] { ErrorFrame, TooShort, NineBytes, Extended })
        {
            kernel.Send(Convert.FromHexString(hex));
        }

        Assert.Equal("12345678#FF", adapter.Receive(Soon).ToString());
        Assert.Equal(3, adapter.Errors);

        // A full queue drops frames; an interface that has gone is an error.
        for (int frames = 0; frames < 5000; frames++)
        {
            adapter.Send(default);
        }

        kernel.Dispose();
        InputException gone = Assert.Throws<InputException>(() => adapter.Send(default));
        Assert.Contains("ip link set can0 up", gone.Message, StringComparison.Ordinal);

        Span<byte> address = new SocketCanAdapter.CanEndPoint(7).Serialize().Buffer.Span;
        Assert.Equal("1D00000007000000", Convert.ToHexString(address[..8]));
    }
}
