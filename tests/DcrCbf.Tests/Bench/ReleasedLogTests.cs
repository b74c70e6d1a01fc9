using System.IO.Compression;
using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Bench;

/// <summary>The firmware must send the torques that release 0.1.0 sent. These logs are never recorded again.</summary>
public sealed class ReleasedLogTests : IDisposable
{
    /// <summary>The earliest fault strikes after this many cycles of motion.</summary>
    private const int LeastCycles = 150;

    private static readonly string[] Faults =
    [
        "no-fault",
        "host-lost",
        "emergency-stop",
        "stale-joint",
        "drive-error",
        "silent-joint",
    ];

    private readonly ScratchFolder folder = new();

    public static TheoryData<string> Runs =>
        [
            .. from example in new[] { "full-speed", "paper" }
            from protocol in new[] { "odrive", "canopen" }
            from fault in Faults
            select $"{example}-{protocol}-{fault}",
        ];

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(Runs))]
    public void AReleasedLogReplaysWithinTheDefaultTolerance(string run)
    {
        string stored = Repo.Data($"release-0.1.0/{run}");
        string log = Unpack($"{stored}.log.gz");

        JsonElement result = Tool.Run("replay", $"{stored}.toml", log, "--json").Exits(0).Json;

        Assert.Equal(0, result.Number("differing_cycles"));
        Assert.InRange(result.Number("compared_cycles"), LeastCycles, double.MaxValue);
    }

    private string Unpack(string path)
    {
        using var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
        using FileStream log = File.Create(folder["traffic.log"]);
        packed.CopyTo(log);
        return log.Name;
    }
}
