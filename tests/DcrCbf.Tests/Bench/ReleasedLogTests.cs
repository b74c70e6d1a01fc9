using System.IO.Compression;
using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Bench;

/// <summary>
/// With the gains that release 0.1.0 derived, the firmware must send the torques that it sent. These logs are never
/// recorded again.
/// </summary>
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
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Runs))]
    public void AReleasedLogReplaysWithinTheDefaultTolerance(string run)
    {
        string stored = Repo.Data($"release-0.1.0/{run}");
        string log = Unpack($"{stored}.log.gz");

        JsonElement result = Tool.Run("replay", WithReleasedSettings(run), log, "--json").Exits(0).Json;

        Assert.Equal(0, result.Number("differing_cycles"));
        Assert.InRange(result.Number("compared_cycles"), LeastCycles, double.MaxValue);
    }

    [Fact]
    public void WithTodaysGainsAnOlderLogIsSaidToDifferBeforeItsTorquesAreListed()
    {
        string stored = Repo.Data("release-0.1.0/full-speed-odrive-no-fault");
        Tool replay = Tool.Run("replay", $"{stored}.toml", Unpack($"{stored}.log.gz")).Exits(1);
        Assert.Contains("configuration", replay.Errors, StringComparison.Ordinal);
        Assert.StartsWith("The log's configuration differs", replay.Output, StringComparison.Ordinal);
    }

    /// <summary>That release also dropped every torque at once after a fault.</summary>
    private string WithReleasedSettings(string run)
    {
        string speed = run.Contains("odrive", StringComparison.Ordinal)
            ? "0.85955095, 1.3742785"
            : "0.85342455, 1.3542361";
        string gains = $"""
            [controller]
            lambda1 = [6.973569, 20, 20, 20]
            lambda2 = [13.947138, 40, 40, 40]
            kp = [48.63066, 400, 400, 400]
            kd = [13.947138, 40, 40, 40]
            observer_pole = [0.68144053, 0.33287108, 0.33287108, 0.33287108]
            speed = [1.3, 0.6, {speed}]
            braking = [0.18558101, 0.4412135, 1.7945172, 11.819871]
            acceleration = [0.41335636, 2.296208, 10.588235, 17.647058]
            coupling_budget = [20160, 0, 0, 0]
            start_disturbance = [7000, 63102.895, 18479.346, 2339.083]
            """;
        string text = File.ReadAllText(Repo.Data($"release-0.1.0/{run}.toml"));
        bool derived = run.StartsWith("full-speed", StringComparison.Ordinal);
        string pinned = derived ? text.Replace("[controller]", gains, StringComparison.Ordinal) : text;
        File.Copy(Repo.Data("release-0.1.0/excavator-20t.urdf"), folder["excavator-20t.urdf"]);
        return folder.Write("scenario.toml", $"supervisor.handover_time = 0\n{pinned}");
    }

    private string Unpack(string path)
    {
        using var packed = new GZipStream(File.OpenRead(path), CompressionMode.Decompress);
        using FileStream log = File.Create(folder["traffic.log"]);
        packed.CopyTo(log);
        return log.Name;
    }
}
