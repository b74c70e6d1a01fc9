using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using SourceFile = System.Collections.Generic.KeyValuePair<string, string>;

namespace DcrCbf.Cli.Firmware;

/// <summary>
/// Plays a scenario's run to a node on the real nanoCLR, and holds its frames against the plain node's on .NET.
/// </summary>
internal static class FrameParity
{
    private const int DigitsOfWord = 4;

    /// <summary>With the node that a board runs.</summary>
    public static FrameComparison Run(Scenario scenario) =>
        Run(scenario, () => ShippedSources.Specialised(scenario.Firmware.NodeText), TapeProgram.SpecialisedNode);

    /// <param name="node">An expression for the node, in which the tape's player is <c>player</c>.</param>
    public static FrameComparison Run(Scenario scenario, Func<IEnumerable<SourceFile>> sources, string node)
    {
        using var program = new TapeProgram(scenario, FrameComparison.BusFor(scenario));
        string output = program.Run(sources(), node, keepsWrites: true, "Harness.ParityHarness.Run(player, reels)");
        return new FrameComparison(program.Tape, NanoProgram.Results(output).Select(Words), "nanoCLR");
    }

    private static ushort[] Words(string line) =>
        [
            .. line.Chunk(DigitsOfWord)
                .Select(digits => ushort.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture)),
        ];
}
