using DcrCbf.IO;
using DcrCbf.Replay;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Running;

/// <summary>
/// Holds the frames that a node sends when it is played a tape against those that the plain node sent, bit for bit.
/// </summary>
internal sealed class FrameComparison
{
    /// <param name="writes">For each cycle, what the tape's player kept.</param>
    /// <param name="other">What the node is called in a message.</param>
    public FrameComparison(BoardTape tape, IEnumerable<ushort[]> writes, string other)
    {
        Tape = tape;
        ILookup<int, BusFrame> recorded = tape.Sent.ToLookup(sent => sent.Cycle, sent => sent.Frame);
        BusFrame[][] played = [.. writes.Select(FramesIn)];
        for (int cycle = 0; cycle < Math.Max(tape.Cycles.Count, played.Length); cycle++)
        {
            Compare(cycle, [.. recorded[cycle]], played.ElementAtOrDefault(cycle) ?? [], other);
        }
    }

    public BoardTape Tape { get; }

    public int DifferingFrames { get; private set; }

    public string? FirstDifference { get; private set; }

    /// <summary>
    /// Only the timed bus makes the driver wait, and it needs the period of latency that a board has. A node that is too
    /// slow for it would stop at once, and leave little to compare.
    /// </summary>
    public static BusModel BusFor(Scenario scenario) =>
        scenario.File.DelaysTorque && KeepsUp(scenario) ? BusModel.Timed : BusModel.Ideal;

    /// <summary>Plays the scenario's run to the board's own source, compiled for the desktop.</summary>
    public static FrameComparison OfSpecialisedNode(Scenario scenario)
    {
        const int MostWords = 2_000_000;
        BoardTape tape = BoardTape.Record(scenario, scenario.File.Run, BusFor(scenario), MostWords);
        return new FrameComparison(tape, tape.Play(scenario.Firmware.LoadSpecialisedNode()), "the specialised one");
    }

    /// <summary>Keeps a specialised node that differs from the plain one off every board.</summary>
    public static void RequireSameFrames(Scenario scenario)
    {
        if (OfSpecialisedNode(scenario).FirstDifference is { } difference)
        {
            throw InputError.Of(
                $"the specialised firmware is not the plain one, which is a fault of this tool. In {difference}."
            );
        }
    }

    private static bool KeepsUp(Scenario scenario)
    {
        const int TrialCycles = 20;
        ScenarioFile file = scenario.File;
        RunSetup run = file.Run with { Duration = TrialCycles * file.Period, Bus = BusModel.Timed, Faults = [] };
        return new Rig(scenario, run, keepTrace: false).Run() is { Samples: > 0, Fault: null };
    }

    private static BusFrame[] FramesIn(ushort[] writes) =>
        [.. writes.Chunk(TapePlayer.SlotWords).Select(slot => BoardTape.FrameOf(slot)).OfType<BusFrame>()];

    private static string Show(BusFrame[] frames, int index) =>
        index < frames.Length ? frames[index].ToString() : "nothing";

    private void Compare(int cycle, BusFrame[] expected, BusFrame[] actual, string other)
    {
        for (int i = 0; i < Math.Max(expected.Length, actual.Length); i++)
        {
            if (Show(expected, i) != Show(actual, i))
            {
                DifferingFrames++;
                FirstDifference ??=
                    $"cycle {cycle}: the plain node on .NET sent {Show(expected, i)} and {other} {Show(actual, i)}";
            }
        }
    }
}
