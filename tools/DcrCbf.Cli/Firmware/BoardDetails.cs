using System.Text.RegularExpressions;

namespace DcrCbf.Cli.Firmware;

/// <summary>A board's nanoFramework image, as 'nanoff --nanodevice --devicedetails' describes it.</summary>
internal sealed partial class BoardDetails(string output)
{
    /// <summary>Their configurations leave the processor at 160 MHz.</summary>
    private static readonly string[] SlowTargets = ["ESP32_REV3", "ESP32_PSRAM_REV0"];

    private readonly Dictionary<string, uint> checksums = NativeAssembly()
        .Matches(output)
        .DistinctBy(line => line.Groups["name"].Value)
        .ToDictionary(line => line.Groups["name"].Value, line => Convert.ToUInt32(line.Groups["checksum"].Value, 16));

    /// <summary>The image's name.</summary>
    public string Target { get; } = TargetLine().Match(output).Groups["name"].Value;

    public bool IsSlow => SlowTargets.Contains(Target);

    public bool ListsAssemblies => checksums.Count > 0;

    /// <summary>Each reason why an application would not run on it.</summary>
    public IEnumerable<string> Mismatches(IReadOnlyDictionary<string, uint> needed)
    {
        foreach ((string name, uint checksum) in needed)
        {
            if (!checksums.TryGetValue(name, out uint present))
            {
                yield return $"it lacks {name}";
            }
            else if (present != checksum)
            {
                yield return $"its {name} has the checksum 0x{present:X8} instead of 0x{checksum:X8}";
            }
        }
    }

    [GeneratedRegex(@"(?<name>[\w.]+) v[\d.]+, checksum 0x(?<checksum>[0-9A-F]{8})")]
    private static partial Regex NativeAssembly();

    [GeneratedRegex(@"Target: +(?<name>\S+)")]
    private static partial Regex TargetLine();
}
