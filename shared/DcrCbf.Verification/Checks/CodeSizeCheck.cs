using DcrCbf.Simulation;
using DcrCbf.Specialiser;

namespace DcrCbf.Verification.Checks;

/// <summary>Each pair of a guard and a wall adds to the cycle's code, and an assembly of nanoCLR holds only so much.</summary>
public sealed class CodeSizeCheck(Scenario scenario)
{
    /// <summary>For the board's own classes, which share the assembly.</summary>
    private const int BoardBytes = 3000;

    public IEnumerable<Finding> Findings()
    {
        if (!scenario.File.Site.HasWalls || scenario.File.Board.IsNative)
        {
            return [];
        }

        int bytes = scenario.Firmware.CountNodeBytes();
        int most = CodeSize.MostBytes - BoardBytes;
        string size = $"The cycle takes {bytes:N0} of the {most:N0} bytes that nanoCLR leaves it.";
        string? problem = bytes <= most ? null : $"{size} Use fewer guards or walls, or set board.build = \"native\".";
        return Finding.Of("code size", Basis.Estimated, size, [problem]);
    }
}
