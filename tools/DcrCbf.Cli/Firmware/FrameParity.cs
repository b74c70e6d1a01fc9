using DcrCbf.Replay;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>Holds the frames that the cycle sends on nanoCLR against those that it sent on .NET, bit for bit.</summary>
internal sealed class FrameParity
{
    public FrameParity(Scenario scenario)
    {
        // Only the timed bus makes the driver wait, and it needs the period of latency that a board has.
        using var program = new TapeProgram(scenario, scenario.File.DelaysTorque ? BusModel.Timed : BusModel.Ideal);
        Tape = program.Tape;
        string[] lines = TapeProgram.Results(program.Run(ShippedSources.Played(scenario), "ParityHarness.Run"));
        Compare(Tape.Sent.ToLookup(sent => sent.Cycle, sent => sent.Frame), [.. lines.Select(Frames)]);
    }

    public BoardTape Tape { get; }

    public int DifferingFrames { get; private set; }

    public string? FirstDifference { get; private set; }

    private static BusFrame[] Frames(string line) =>
        [
            .. line.Chunk(4)
                .Select(digits => ushort.Parse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture))
                .Chunk(TapePlayer.SlotWords)
                .Select(slot => BoardTape.FrameOf(slot))
                .OfType<BusFrame>(),
        ];

    private void Compare(ILookup<int, BusFrame> desktop, BusFrame[][] interpreted)
    {
        for (int cycle = 0; cycle < Math.Max(Tape.Cycles.Count, interpreted.Length); cycle++)
        {
            (BusFrame[] expected, BusFrame[] actual) = (
                [.. desktop[cycle]],
                interpreted.ElementAtOrDefault(cycle) ?? []
            );
            for (int i = 0; i < Math.Max(expected.Length, actual.Length); i++)
            {
                string Show(BusFrame[] frames) => i < frames.Length ? frames[i].ToString() : "nothing";
                if (Show(expected) != Show(actual))
                {
                    DifferingFrames++;
                    FirstDifference ??= $"cycle {cycle}: .NET sent {Show(expected)} and nanoCLR {Show(actual)}";
                }
            }
        }
    }
}
