using DcrCbf.Cli.Firmware;
using DcrCbf.Node.Host;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Native;

/// <summary>The cycle as C against the plain node on .NET. Every frame and every write to the brakes is compared.</summary>
[Trait(Category.Name, Category.Slow)]
public class NativeParityTests
{
    public const string Valves = "drives = { command = 'valve', speed_lag = 0.05 }";

    private const string Brakeless = "cases/brakeless.toml";

    /// <summary>Without it, the compilers take turns, one for each configuration.</summary>
    private static readonly bool TriesEveryCompiler =
        Environment.GetEnvironmentVariable("DCRCBF_EVERY_COMPILER") == "1";

    private static readonly string[] SpeedDrives =
    [
        Valves,
        "drives = { command = 'speed', gear_ratio = 100, rotor_inertia = [0.5, 0.5, 0.1, 0.01] }",
        "drives = { command = 'speed', protocol = 'canopen', gear_ratio = 100, rotor_inertia = [0.5, 0.5, 0.1, 0.01] }",
    ];

    private static readonly (string Example, string Changes)[] Configurations =
    [
        .. Directory
            .GetFiles(Repo.File("examples/scenarios"), "*.toml")
            .Order(StringComparer.Ordinal)
            .Select(path => (Path.GetFileNameWithoutExtension(path), "")),
        .. ((IEnumerable<string>)Examples.Protocols).Select(protocol => ("full-speed", Examples.Drives(protocol))),
        ("full-speed", "drives = { protocol = 'canopen', answers = 'sync' }"),
        .. SpeedDrives.Select(drives => ("full-speed", drives)),
        (Brakeless, ""),
    ];

    public static TheoryData<string> Drives =>
        [.. ((IEnumerable<string>)Examples.Protocols).Select(Examples.Drives), Valves];

    public static IEnumerable<object[]> Cases =>
        from configuration in Configurations.Index()
        select new object[]
        {
            configuration.Item.Example,
            configuration.Item.Changes,
            TriesEveryCompiler ? "all" : Toolchains.Names[configuration.Index % Toolchains.Names.Length],
        };

    [SkippableTheory]
    [MemberData(nameof(Cases))]
    public void NothingDiffersInTheScenariosOwnRunOrWithAnyFault(string example, string changes, string compilers)
    {
        CToolchain[] toolchains = [.. (compilers == "all" ? Toolchains.Names : [compilers]).Select(Toolchains.Named)];
        Scenario scenario = NativeProject.Of(
            example == Brakeless ? Scenario.Load(Repo.Data(example)) : Examples.With(changes, example)
        );
        RunSetup own = scenario.File.Run;
        IEnumerable<RunSetup> withFaults =
            from kind in Enum.GetValues<FaultKind>()
            where
                !ScheduledFault.StrikesFirmware(kind)
                && ScheduledFault.CanStrike(kind, scenario.Tuning.Settings.Command)
            select own with
            {
                Duration = 2,
                Faults = [new ScheduledFault(kind, 0.5, (int)kind % 4, 0.5)],
            };
        BoardTape[] tapes =
        [
            .. withFaults.Prepend(own).Select(run => BoardTape.Record(scenario, run, FrameComparison.BusFor(scenario))),
        ];
        Assert.All(tapes, tape => Assert.Contains(tape.Cycles, cycle => cycle.Controlling));
        Assert.All(toolchains, toolchain => AssertSameWrites(scenario, toolchain, tapes));
    }

    /// <summary>In episodes, because a node that has tripped does little.</summary>
    [SkippableTheory]
    [MemberData(nameof(Drives))]
    public void TheSanitizersStaySilentThroughRandomFrames(string drives)
    {
        CToolchain toolchain = Toolchains.Sanitizing;
        Scenario scenario = NativeProject.Of(Examples.With(drives));
        List<BoardTape> tapes = [];
        for (int frames = 0; frames < (TriesEveryCompiler ? 1_000_000 : 200_000); )
        {
            var tape = new BoardTape();
            var rig = new Rig(scenario, scenario.File.Run, keepTrace: false, tape: tape);
            var garbler = new Garbler(rig, seed: tapes.Count);
            rig.RunFor(3.5);
            frames += garbler.Count;
            tapes.Add(tape);
        }

        Assert.InRange(tapes.Sum(tape => tape.Cycles.Count(cycle => cycle.Controlling)), 2000, int.MaxValue);
        AssertSameWrites(scenario, toolchain, [.. tapes]);
    }

    [SkippableFact]
    public void AFrameThatDiffersIsFound()
    {
        Scenario scenario = NativeProject.Of(Examples.FullSpeed);
        BoardTape tape = BoardTape.Record(scenario, scenario.File.Run with { Duration = 1 }, BusModel.Ideal);
        using var other = new NativePlayer(
            NativeProject.Of(Examples.With("controller.margin = 0.031")),
            Toolchains.Named("gcc -O0")
        );
        Assert.InRange(new FrameComparison(tape, other.Play(tape), "the C").DifferingFrames, 1, int.MaxValue);
    }

    private static void AssertSameWrites(Scenario scenario, CToolchain toolchain, BoardTape[] tapes)
    {
        using var player = new NativePlayer(scenario, toolchain);
        List<ushort[]> actual = player.Play(tapes);
        ushort[][] expected = [.. tapes.SelectMany(tape => tape.Play(scenario.Firmware.CreatePlainNode))];
        int same = expected.Zip(actual).TakeWhile(cycle => cycle.First.SequenceEqual(cycle.Second)).Count();
        Assert.Equal((expected.Length, expected.Length), (same, actual.Count));
    }

    /// <summary>
    /// Puts twenty frames a period into the port: at first random ones of the host's with good checksums, later also
    /// random ones of anybody's, and the bus's own with random or special words in them.
    /// </summary>
    private sealed class Garbler : Station
    {
        private static readonly int[] Special =
        [
            0,
            -1,
            1,
            0x7F800000,
            0x7FC00000,
            0x7F7FFFFF,
            int.MinValue,
            int.MaxValue,
        ];

        private readonly Rig rig;
        private readonly Random random;
        private readonly List<BusFrame> heard = [new(0, 0, 0)];
        private readonly long anybodyFrom;

        public Garbler(Rig rig, int seed)
            : base(rig.Machine.Bus)
        {
            (this.rig, random) = (rig, new Random(seed));
            WakeAt = seed % 5 == 0 ? 1 : Clock.Nanoseconds(1.6);
            anybodyFrom = seed % 5 == 0 ? 0 : Clock.Nanoseconds(1.8 + random.NextDouble());
        }

        public int Count { get; private set; }

        public override void Receive(in BusFrame frame) => heard.Add(frame);

        public override void Wake()
        {
            BusFrame real = heard[random.Next(heard.Count)];
            rig.Controller.Receive(
                (Bus.Now < anybodyFrom ? 0 : random.Next(4)) switch
                {
                    0 => FromHost(),
                    1 => BusFrame.Of(random.Next(0x1000), random.Next(9), Word(), Word()),
                    2 => real with { Data = BusFrame.Of(0, real.Length, Word(), real.High).Data },
                    _ => real with { Data = BusFrame.Of(0, real.Length, real.Low, Word()).Data },
                }
            );
            Count++;
            WakeAt += rig.Machine.Period / 20;
        }

        private int Word() => random.Next(3) == 0 ? Special[random.Next(Special.Length)] : (int)random.NextInt64();

        private BusFrame FromHost()
        {
            int id = rig.Machine.Scenario.Can.HostId + random.Next(Bus.Now < anybodyFrom ? 1 : 0, 8);
            (int low, int high) = (Word(), Word() & 0xFFFFFF);
            return BusFrame.Of(id, 8, low, high | (0xFF - HostProtocol.ByteSum(id, low, high)) << 24);
        }
    }
}
