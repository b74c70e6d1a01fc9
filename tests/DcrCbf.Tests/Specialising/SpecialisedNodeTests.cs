using DcrCbf.Compiler;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Status;
using DcrCbf.Replay;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Tests.Specialising;

/// <summary>The source that a board gets, compiled for .NET, against the plain node.</summary>
public class SpecialisedNodeTests
{
    public static TheoryData<string, string> Configurations =>
        new()
        {
            { "full-speed", "" },
            { "full-speed", $"{Examples.CanOpenDrives}\nrun.bus = 'timed'" },
            {
                "full-speed",
                "can = { controller = 'native', native_timing = [6, 8, 1, 0] }\ndrives = { protocol = 'canopen', answers = 'sync' }"
            },
            { "telehandler", "run.bus = 'timed'" },
            { "paper", "" },
            { "paper", Examples.CanOpenDrives },
        };

    /// <summary>Every write is compared: frames, the MCP2515's other instructions, and the brakes.</summary>
    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Configurations))]
    public void ItWritesWhatThePlainOneDoesThroughACampaignWithFaults(string example, string changes)
    {
        Scenario scenario = Examples.With($"{changes}\nrun.duration = 8", example);
        NodeFactory specialised = scenario.Firmware.LoadSpecialisedNode();
        HashSet<FaultKind> injected = [];
        for (int index = 0; index < 100; index++)
        {
            RunSetup run = RunDraw.Ordinary(scenario, 1, index, true).Run;
            BoardTape tape = BoardTape.Record(scenario, run, scenario.File.Run.Bus);
            ushort[][] writes = [.. tape.Play(specialised)];
            Assert.Null(new FrameComparison(tape, writes, "the specialised one").FirstDifference);
            Assert.True(
                tape.Play(scenario.Firmware.CreatePlainNode)
                    .Zip(writes)
                    .All(cycle => cycle.First.SequenceEqual(cycle.Second))
            );
            Assert.Contains(tape.Cycles, cycle => cycle.Controlling);
            injected.UnionWith(run.Faults.Select(fault => fault.Kind));
        }

        Assert.InRange(injected.Count, 12, int.MaxValue);
    }

    /// <summary>
    /// After the throw the tape no longer fits what is asked of it, so both nodes also meet replies that make no sense.
    /// </summary>
    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void ItContainsAnExceptionFromAnyTransferAsThePlainOneDoes(string protocol)
    {
        Scenario scenario = Examples.With(Examples.Drives(protocol));
        BoardTape tape = BoardTape.Record(scenario, scenario.File.Run with { Duration = 0.5 }, BusModel.Ideal);
        NodeFactory specialised = scenario.Firmware.LoadSpecialisedNode();
        ushort[] words = tape.Reels(int.MaxValue).Single();
        int firstMoving = tape.Cycles.FindIndex(cycle => cycle.Controlling);
        for (int call = 0; call < 150; call++)
        {
            int failures = 1 + call % 3;
            List<int> plain = PlayWithFailure(
                scenario.Firmware.CreatePlainNode,
                words,
                firstMoving + 10,
                call,
                failures
            );
            Assert.Equal(plain, PlayWithFailure(specialised, words, firstMoving + 10, call, failures));
            Assert.Equal((int)NodeState.Fault, plain[^1]);
        }
    }

    [Fact]
    public void AFrameThatDiffersIsFoundAndShown()
    {
        Scenario other = Examples.With("controller.margin = 0.031");
        BoardTape tape = BoardTape.Record(
            Examples.FullSpeed,
            Examples.FullSpeed.File.Run with
            {
                Duration = 1,
            },
            BusModel.Ideal
        );
        var comparison = new FrameComparison(tape, tape.Play(other.Firmware.CreatePlainNode), "another");
        Assert.InRange(comparison.DifferingFrames, 1, int.MaxValue);
        Assert.Matches(
            "^cycle [0-9]+: the plain node on .NET sent 68B#.* and another 68B#",
            comparison.FirstDifference
        );
    }

    /// <summary>
    /// For each cycle a checksum of its writes, then the state. From a cycle on, some SPI calls in a row throw.
    /// </summary>
    private static List<int> PlayWithFailure(
        NodeFactory create,
        ushort[] words,
        int fromCycle,
        int firstCall,
        int failures
    )
    {
        var player = new TapePlayer(keepsWrites: true);
        int cycle = 0;
        int calls = 0;
        void MayFail()
        {
            calls += cycle >= fromCycle ? 1 : 0;
            if (calls > firstCall && calls <= firstCall + failures)
            {
                throw new IOException();
            }
        }

        var spi = new SpiBus(
            write =>
            {
                MayFail();
                player.Spi.Write(write);
            },
            (write, read) =>
            {
                MayFail();
                player.Spi.Transfer(write, read);
            }
        );
        INode node = create(player, spi, player);
        player.Attach(node);
        player.Load(words);
        List<int> seen = [];
        for (; cycle < fromCycle + 10 && player.HasCycle(); cycle++)
        {
            player.Play();
            seen.AddRange(player.Fold(0), (int)node.State());
        }

        return seen;
    }
}
