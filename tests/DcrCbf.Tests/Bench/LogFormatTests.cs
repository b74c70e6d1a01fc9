using System.IO.Compression;
using System.Text;
using DcrCbf.Cli.Can;
using DcrCbf.Cli.Firmware;
using DcrCbf.Files;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Bench;

public sealed class LogFormatTests : IDisposable
{
    private const string Python = "/usr/bin/python3";
    private const int MessageObject = 1;
    private const int ContainerObject = 10;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>Each has a data frame at 1.5 s, an error frame, something else and an extended remote frame.</summary>
    [Theory]
    [InlineData(
        "1) 1500 0123 2 DE AD\n2) 1501 0008 4 ERROR 00 19 08 08\n3) 1502 FFFFFFFF 4 00 00 00 04 -- BUSLIGHT\n"
            + "4) 1503 00000009 8 RTR"
    )]
    [InlineData(
        ";$FILEVERSION=1.1\n1) 1500.0 Rx 0123 2 DE AD\n2) 1501.0 Error 0008 4 00 19 08 08\n"
            + "3) 1502.0 Warng FFFFFFFF 4 00 00 00 04 BUSLIGHT\n4) 1503.0 Tx 00000009 8 RTR"
    )]
    [InlineData(
        ";$FILEVERSION=1.2\n1) 1500.0 1 Rx 0123 2 DE AD\n2) 1501.0 1 Error 0008 0\n3) 1502.0 1 Tx 00000009 8 RTR"
    )]
    [InlineData(
        ";$FILEVERSION=1.3\n1) 1500.0 1 Rx 0123 - 2 DE AD\n2) 1501.0 1 Error 0008 - 0\n"
            + "3) 1502.0 1 Tx 00000009 - 8 RTR"
    )]
    [InlineData(
        ";$FILEVERSION=2.0\n;$COLUMNS=N,O,T,I,d,l,D\n1 1500.0 DT 0123 Rx 2 DE AD\n2 1501.0 ER Rx 04 00 02 00 00\n"
            + "3 1502.0 ST Rx 00 00 00 08\n4 1503.0 RR 00000009 Rx 8"
    )]
    [InlineData(
        ";$FILEVERSION=2.1\n;$COLUMNS=O,T,B,I,d,L,D\n1500,0 DT 1 0123 Rx 2 DE AD\n1501,0 ER 1 - Rx 0\n"
            + "1502,0 EV - Lid opened\n1503,0 RR 1 00000009 Rx 8"
    )]
    [InlineData(
        "timestamp,arbitration_id,extended,remote,error,dlc,data\n1.5,0x123,0,0,0,2,3q0=\n"
            + "1.6,0x0,1,0,1,0,\n1.7,0x9,1,1,0,8,"
    )]
    [InlineData(
        "Timestamp: 1.5 ID: 0123 S Rx DL: 2 de ad Channel: can0\nTimestamp: 1.6 ID: 0 X Rx E DL: 0\n"
            + "Timestamp: 1.7 ID: 00000009 X Tx R DL: 8"
    )]
    [InlineData(
        "DATA;DLC;ERROR;REMOTE;EXTENDED;ARBITRATION_ID;TIMESTAMP\n3q0=;2;0;0;0;0x123;1,5\n;;;;;;\n"
            + ";0;1;0;1;0x0;1,6\n;8;0;1;1;0x9;1,7"
    )]
    public void EachTextFormatGivesTheSameFrames(string text)
    {
        var log = new CanLogReader(folder.Write("log", text));
        LoggedFrame[] frames = [.. log.Frames()];
        Assert.Equal(["123#DEAD", "00000009#R8"], frames.Select(entry => entry.Frame.ToString()));
        Assert.Equal(1.5, frames[0].Time);
        Assert.Equal((1, false), (log.ErrorFrames, log.Truncated));
    }

    [Theory]
    [InlineData("0 0 9 12 00 00 00 00 00 00 00 00 00 00 00 00 100000 150 0 0 0 0 0 0", 1)]
    [InlineData("1 0 2 2 DE AD 100000 150 0 0 0 0 0 0", 1)]
    [InlineData("0 0 2 2 DE AD 100000 150 1000 0 0 0 0 0", 1)]
    [InlineData("0 0 2 2 DE AD 100000 150 0 0 0 0 0 0", 0)]
    [InlineData("0 0 f 0 100000 150 10 0 0 0 0 0", 0)]
    public void ACanFdLineIsFdByItsFlagsItsLengthOrItsRateSwitch(string rest, int fdFrames)
    {
        var log = new CanLogReader(folder.Write("log", $"0.01 CANFD 2 Rx 123 {rest}\n0.02 1 9 Rx r 8"));
        Assert.Equal(2 - fdFrames, log.Frames().Count());
        Assert.Equal(fdFrames, log.FdFrames);
    }

    [Fact]
    public void ACanFdLineWithoutFlagsDoesNotEndTheLog()
    {
        var log = new CanLogReader(Repo.Data("files/fd-flags-zero.asc"));
        Assert.Equal((36, 1, false), (log.Frames().Count(), log.FdFrames, log.Truncated));
    }

    [Fact]
    public void BlfObjectsMaySpanContainersAndACutFileKeepsItsWholeOnes()
    {
        byte[] objects = [.. Enumerable.Range(1, 9).SelectMany(BlfMessage)];
        byte[] whole = Blf(objects.Chunk(101));
        LoggedFrame[] frames = [.. Read(whole).Frames()];
        Assert.Equal(Enumerable.Range(1, 9), frames.Select(entry => entry.Frame.Id));
        Assert.Equal(("009#DEAD", 0.009, "2", 9), Describe(frames[^1]));

        CanLogReader cut = Read(whole[..^10]);
        Assert.Equal(frames[..8], cut.Frames());
        Assert.True(cut.Truncated);
    }

    [Fact]
    public void EveryDamagedByteOfABlfFileGivesFramesOrAMessage()
    {
        byte[] whole = Blf([
            [.. BlfMessage(1), .. BlfMessage(2)],
        ]);
        int refused = 0;
        for (int i = 0; i < whole.Length; i++)
        {
            byte[] damaged = [.. whole];
            damaged[i] ^= 0xFF;
            Exception error = Record.Exception(() => Read(damaged).Frames().ToList());
            Assert.True(error is null or InputException, $"Byte {i}: {error}");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, 20, whole.Length);
    }

    [Fact]
    public void GzipIsUnpackedAndACutOrDamagedOneIsNoticed()
    {
        IEnumerable<string> lines = Enumerable.Range(0, 2000).Select(i => $"({i}.0) can0 123#{i:X16}\n");
        byte[] packed = Gzip(Encoding.ASCII.GetBytes(string.Concat(lines)));
        CanLogReader joined = Read([.. packed, .. packed]);
        Assert.Equal((4000, false), (joined.Frames().Count(), joined.Truncated));

        CanLogReader cut = Read(packed[..(packed.Length / 2)]);
        LoggedFrame[] kept = [.. cut.Frames()];
        Assert.InRange(kept.Length, 500, 1500);
        Assert.Equal((8, true), (kept[^1].Frame.Length, cut.Truncated));

        packed[^6] ^= 1;
        AssertRefused(packed, "gzip file is damaged");
        Assert.Single(Read(Gzip(Blf([BlfMessage(1)]))).Frames());
    }

    [Theory]
    [InlineData("MDF     4.10    ", "MDF file, which is not read. Convert it with python-can")]
    [InlineData("SQLite format 3\0", "python3 -m can.logconvert")]
    [InlineData("PK\u0003\u0004", "zip archive, which is not read. Unpack it")]
    [InlineData("\u0001\u0002\u0003\u0004\u0005", "binary file of a format that is not read. Record with")]
    [InlineData(";$COLUMNS=N,O,D\n", "needs O, T, I")]
    [InlineData(";$FILEVERSION=2.0\n1 1.0 DT 0123 Rx 2 DE\n2 2.0 DT 0123 Rx 0", "log:2: this is no frame")]
    [InlineData("timestamp,arbitration_id,extended,remote,error,dlc,data\n#N/A,0x1,0,0,0,0,\n2,0x1,0,0,0,0,", "log:2:")]
    public void AnUnreadableLogIsRefusedWithItsRemedy(string content, string message) =>
        AssertRefused(Encoding.Latin1.GetBytes(content), message);

    /// <summary>Enough frames for several BLF containers. The TRC writer takes no remote frames.</summary>
    [SkippableFact]
    public async Task WhatPythonCanWritesIsReadBack()
    {
        const string Script = """
            import can, random, sys
            random.seed(1)
            writers = [can.Logger(path) for path in sys.argv[1:]]
            for i in range(3000):
                extended, length = i % 3 == 0, i % 9
                id = random.getrandbits(29 if extended else 11)
                data = random.randbytes(length)
                print(f"{id:0{8 if extended else 3}X}#{data.hex().upper()}")
                for writer in writers:
                    writer(can.Message(1e9 + i / 100, id, extended, channel=0, data=data))
            for writer in writers:
                writer.stop()
            """;
        Skip.IfNot(File.Exists(Python) && (await Tool.Start(Python, ["-c", "import can"])).Code == 0, "No python-can.");
        string[] formats = ["asc", "blf", "csv", "log", "trc", "txt", "asc.gz", "log.gz"];
        string[] paths = [.. formats.Select(format => folder[$"written.{format}"])];
        Tool python = await Tool.Start(Python, ["-c", Script, .. paths]);
        string[] expected = python.Exits(0).Output.Trim().Split('\n');
        foreach (string path in paths)
        {
            LoggedFrame[] frames = [.. new CanLogReader(path).Frames()];
            Assert.Equal(expected, frames.Select(entry => entry.Frame.ToString()));
            Assert.Equal(29.99, frames[^1].Time - frames[0].Time, 1e-5);
        }
    }

    /// <summary>python-can takes a remote frame on a CANFD line for CAN FD, which has no such frames.</summary>
    [SkippableFact]
    public async Task PythonCansOwnLogsAreReadAsItReadsThem()
    {
        const string Script = """
            import json, sys
            sys.path.insert(0, sys.argv[1])
            import can
            def show(m):
                data = f"R{m.dlc or ''}" if m.is_remote_frame else m.data[:8].hex().upper()
                return f"{m.arbitration_id:0{8 if m.is_extended_id or m.arbitration_id > 0x7FF else 3}X}#{data}"
            def classic(m):
                return not m.is_error_frame and (not m.is_fd or m.is_remote_frame and m.dlc <= 8)
            print(json.dumps({path: [show(m) for m in can.LogReader(path) if classic(m)] for path in sys.argv[2:]}))
            """;
        string checkout = Environment.GetEnvironmentVariable("DCRCBF_PYTHON_CAN");
        Skip.IfNot(Directory.Exists(checkout), "Set DCRCBF_PYTHON_CAN to a checkout of hardbyte/python-can.");
        string[] patterns = ["*.asc", "*.blf", "*.trc", "*.gz"];
        string[] paths = [.. patterns.SelectMany(pattern => Directory.GetFiles($"{checkout}/test/data", pattern))];
        Tool python = await Tool.Start(Python, ["-c", Script, checkout, .. paths]);
        Dictionary<string, string[]> expected = python.Exits(0).Json.Deserialize<Dictionary<string, string[]>>();
        Assert.NotEmpty(paths);
        Assert.All(paths, path =>
            Assert.Equal(expected[path], new CanLogReader(path).Frames().Select(entry => entry.Frame.ToString()))
        );
    }

    private static (string, double, string, int) Describe(LoggedFrame entry) =>
        (entry.Frame.ToString(), entry.Time, entry.Channel, entry.Location.Line);

    private static byte[] Gzip(byte[] content) => Pack(content, to => new GZipStream(to, CompressionMode.Compress));

    private static byte[] Pack(byte[] content, Func<Stream, Stream> packer)
    {
        using var packed = new MemoryStream();
        using (Stream stream = packer(packed))
        {
            stream.Write(content);
        }

        return packed.ToArray();
    }

    private static byte[] Words(params int[] values) => [.. values.SelectMany(BitConverter.GetBytes)];

    private static byte[] Blf(IEnumerable<byte[]> pieces) =>
        [.. "LOGG"u8, .. Words(144), .. new byte[136], .. pieces.SelectMany(BlfContainer)];

    private static byte[] BlfContainer(byte[] piece)
    {
        const int Zlib = 2;
        byte[] packed = Pack(piece, to => new ZLibStream(to, CompressionMode.Compress));
        return BlfObject(ContainerObject, headerBytes: 16, [.. Words(Zlib, 0, piece.Length, 0), .. packed]);
    }

    /// <summary>Two bytes on channel 2, as many milliseconds from the start as its identifier says.</summary>
    private static byte[] BlfMessage(int id)
    {
        const int InNanoseconds = 2;
        byte[] time = Words(InNanoseconds, 0, id * 1_000_000, 0);
        return BlfObject(MessageObject, headerBytes: 32, [.. time, 2, 0, 0, 2, .. Words(id, 0xADDE, 0)]);
    }

    private static byte[] BlfObject(int type, byte headerBytes, byte[] rest)
    {
        int size = 16 + rest.Length;
        return [.. "LOBJ"u8, headerBytes, 0, 1, 0, .. Words(size, type), .. rest, .. new byte[size % 4]];
    }

    private CanLogReader Read(byte[] content)
    {
        File.WriteAllBytes(folder["log"], content);
        return new CanLogReader(folder["log"]);
    }

    private void AssertRefused(byte[] content, string message)
    {
        InputException error = Assert.Throws<InputException>(() => Read(content).Frames().ToList());
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }
}
