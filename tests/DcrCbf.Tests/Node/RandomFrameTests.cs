using DcrCbf.Cli.Bench;
using DcrCbf.Compiler;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Control;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

public class RandomFrameTests
{
    /// <summary>
    /// Half a million frames for each protocol, in episodes, because a node that has tripped sends no torque.
    /// </summary>
    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(Examples.Protocols), MemberType = typeof(Examples))]
    public void NoiseGivesNoExceptionNoAllocationAndNoTorqueBeyondItsLimit(string protocol)
    {
        Scenario scenario = Examples.With(Examples.Drives(protocol));
        (var map, int frames, int torques) = (new TrafficMap(scenario.File), 0, 0);
        NodeFactory specialised = scenario.Firmware.LoadSpecialisedNode();
        for (int episode = 0; frames < 500_000; episode++)
        {
            var tape = new BoardTape();
            var rig = new Rig(scenario, scenario.File.Run, keepTrace: false, tape: tape);
            var noise = new Noise(rig, episode);
            for (int cycle = 0; cycle < 300; cycle++)
            {
                rig.Cycle();
                Assert.False(rig.Node.Sequencer.LatestFault == FaultCode.Exception);
            }

            foreach ((_, BusFrame frame) in tape.Sent.Where(sent => map.RoleOf(sent.Frame).Role == Role.Torque))
            {
                int joint = map.RoleOf(frame).Joint;
                Assert.True(Math.Abs(map.TorqueOf(frame, joint)) <= 1.000001 * scenario.File.Limits.Effort[joint]);
                torques += map.TorqueOf(frame, joint) != 0 ? 1 : 0;
            }

            Assert.Equal(0, InterpreterRuleTests.AllocatedInReplay(specialised, tape));
            Assert.Equal(tape.Play(scenario.Firmware.CreatePlainNode), tape.Play(specialised));
            frames += noise.Count;
        }

        Assert.True(torques > 20_000, $"Only {torques} torques were sent under noise.");
    }

    /// <summary>
    /// Twenty frames a cycle straight into the chip. First they are the host's with good checksums, later anybody's.
    /// </summary>
    private sealed class Noise : Station
    {
        private static readonly int[] Functions = [0x080, 0x180, 0x280, 0x580, 0x700];
        private readonly Rig rig;
        private readonly Random random;
        private readonly long anybodyFrom;

        public Noise(Rig rig, int seed)
            : base(rig.Machine.Bus)
        {
            (this.rig, random) = (rig, new Random(seed));
            (WakeAt, anybodyFrom) =
                seed % 4 == 0 ? (1234, 0) : (1_600_001_234, Clock.Nanoseconds(2 + random.NextDouble()));
        }

        public int Count { get; private set; }

        public override void Wake()
        {
            (ScenarioFile file, int[] special) = (
                rig.Machine.Scenario,
                [0, -1, 1, 2, 3, 8, 0x7F800000, 0x7FC00000, int.MinValue, int.MaxValue]
            );
            int Word() => random.Next(4) == 0 ? special[random.Next(special.Length)] : (int)random.NextInt64();
            int drive = file.Drives.NodeId[random.Next(4)],
                kind = Bus.Now < anybodyFrom ? 0 : random.Next(4);
            int id =
                kind == 0 ? file.Can.HostId + random.Next(Bus.Now < anybodyFrom ? 1 : 0, 8)
                : kind == 1 ? random.Next(0x1000)
                : file.Drives.Protocol == DriveProtocol.ODrive ? drive << 5 | (random.Next(2) == 0 ? 1 : 9)
                : file.Drives.UsesMitMode ? file.Drives.Mit.ReplyId[random.Next(4)]
                : Functions[random.Next(5)] + drive;
            BusFrame frame = BusFrame.Of(
                id,
                kind == 0 || kind == 2 ? 8 : random.Next(9),
                Word(),
                Word() & (kind == 0 ? 0xFFFFFF : -1)
            );
            rig.Controller.Receive(
                kind == 0
                    ? frame with
                    {
                        Data = frame.Data | (ulong)(0xFF - HostProtocol.ByteSum(id, frame.Low, frame.High)) << 56,
                    }
                    : frame
            );
            Count++;
            WakeAt += 500_000;
        }
    }
}
