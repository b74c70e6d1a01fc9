using DcrCbf.IO;
using DcrCbf.Node.Host;
using DcrCbf.Scenarios.Walls;
using DcrCbf.Simulation.Devices;

namespace DcrCbf.Cli.Output;

/// <summary>Puts what a node says of its walls into words.</summary>
/// <param name="walls">The node's own. Any other is told by its number from 1, and without a unit.</param>
internal sealed class WallWording(IReadOnlyList<Wall> walls)
{
    /// <summary>Enough for the tenth of a millimetre that a setting carries.</summary>
    public const int SettingDigits = 7;

    public string Name(int wall) => walls.ElementAtOrDefault(wall)?.QuotedName ?? $"{wall + 1}";

    public string Setting(WallStatus status)
    {
        string value = Length(status.Wall, status.Value, SettingDigits);
        string?[] parts =
        [
            status.State switch
            {
                WallState.Off => "off",
                WallState.Closing => $"closing in to {value}",
                _ => $"{Wording.Name(status.State)} at {value}",
            },
            status.IsSetByHost ? "set by the host" : "as flashed",
            status.IsAwaited ? "and the node will not arm until the host sets it" : null,
        ];
        return $"wall {Name(status.Wall)}: {string.Join(", ", parts.OfType<string>())}{Refusal(status.Answer)}";
    }

    public string Distances(IEnumerable<WallStatus> statuses, int activeWall) =>
        Wording.List(statuses.Select(status => Distance(status) + (status.Wall == activeWall ? " (active)" : "")));

    private static string Refusal(WallAnswer answer) =>
        answer switch
        {
            WallAnswer.None or WallAnswer.Taken => "",
            WallAnswer.TooLoose => "; the last command was refused: it is looser than what was flashed",
            WallAnswer.NoReadings => "; the last command was refused: the node does not know where the arm is",
            WallAnswer.Required => "; the last command was refused: a required wall cannot be released",
            _ => $"; the last command was refused with code {answer:D}",
        };

    private string Distance(WallStatus status) =>
        status switch
        {
            { State: WallState.Off } => $"{Name(status.Wall)} off",
            { Distance: { } distance } => $"{Name(status.Wall)} at {Length(status.Wall, distance, digits: 4)}",
            _ => $"{Name(status.Wall)} at an unknown distance",
        };

    private string Length(int wall, double value, int digits) =>
        $"{value.Show(digits)} {walls.ElementAtOrDefault(wall)?.Unit}".TrimEnd();
}
