using System.Globalization;
using DcrCbf.Cli.Firmware;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Protocols.Mit;
using DcrCbf.Node.Settings;
using DcrCbf.Simulation.Bus;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Node;

/// <summary>
/// Holds the firmware's Damiao actuator against enactic/openarm_can, which is compiled from the checkout that
/// DCRCBF_OPENARM_CAN names.
/// </summary>
[Trait(Category.Name, Category.Slow)]
public sealed class OpenArmTests : IDisposable
{
    private const int NodeId = 3;
    private const int MotorTypes = 13;
    private const int RandomValues = 4000;

    /// <summary>Answers each line of a file: a verb, a motor type and an argument.</summary>
    private const string Probe = """
        #include <cstdio>
        #include <cstdlib>
        #include <openarm/damiao_motor/dm_motor.hpp>
        #include <openarm/damiao_motor/dm_motor_control.hpp>
        using namespace openarm::damiao_motor;

        static void show(const CANPacket& packet) {
            printf("%03X#", packet.send_can_id);
            for (uint8_t byte : packet.data) printf("%02X", byte);
            puts("");
        }

        int main(int, char** arguments) {
            FILE* lines = fopen(arguments[1], "r");
            char verb, text[64];
            int type;
            while (fscanf(lines, " %c %d %63s", &verb, &type, text) == 3) {
                Motor motor(static_cast<MotorType>(type), 3, 0x13);
                LimitParam limits = MOTOR_LIMIT_PARAMS[type];
                if (verb == 'l') printf("%g %g %g\n", limits.pMax, limits.vMax, limits.tMax);
                if (verb == 'e') show(CanPacketEncoder::create_enable_command(motor));
                if (verb == 'd') show(CanPacketEncoder::create_disable_command(motor));
                if (verb == 'q') show(CanPacketEncoder::create_query_param_command(motor, atoi(text)));
                if (verb == 't') show(CanPacketEncoder::create_mit_control_command(motor, {0, 0, 0, 0, atof(text)}));
                if (verb == 's') {
                    double kp, kd, q, dq;
                    sscanf(text, "%lf,%lf,%lf,%lf", &kp, &kd, &q, &dq);
                    show(CanPacketEncoder::create_mit_control_command(motor, {kp, kd, q, dq, 0}));
                }
                if (verb == 'r') {
                    std::vector<uint8_t> data(8);
                    for (int i = 0; i < 8; i++) sscanf(text + 2 * i, "%2hhx", &data[i]);
                    StateResult state = CanPacketDecoder::parse_motor_state_data(motor, data);
                    printf("%.17g %.17g %.17g\n", state.position, state.velocity, state.torque);
                }
            }
        }
        """;

    private readonly ScratchFolder folder = new();
    private readonly Random random = new(1);
    private readonly LastFrame port = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task EveryFrameAndReadingAgreesForEveryMotorType()
    {
        await Compile();
        for (int type = 0; type < MotorTypes; type++)
        {
            double[] ranges = Numbers((await Ask([$"l {type} 0"]))[0]);
            var axis = new AxisSettings
            {
                NodeId = NodeId,
                GearRatio = 1,
                PositionRange = (float)ranges[0],
                VelocityRange = (float)ranges[1],
                TorqueRange = (float)ranges[2],
                ActuatorEffort = float.MaxValue,
            };
            var actuator = new DamiaoActuator(port, new NodeSettings { WatchdogMilliseconds = 50 }, axis);
            await CompareStart(actuator, axis, type);
            await CompareTorques(actuator, axis.TorqueRange, type);
            await CompareReadings(actuator, axis.TorqueRange, type);
        }
    }

    /// <summary>Their encoder rounds down, so each value is asked half a count above ours.</summary>
    [SkippableFact]
    public async Task ACommandWithGainsAgrees()
    {
        await Compile();
        double[] ranges = Numbers((await Ask(["l 1 0"]))[0]);
        List<string> ours = [];
        List<string> lines = [];
        for (int draw = 0; draw < RandomValues; draw++)
        {
            (int kp, int kd, int q, int dq) = (
                random.Next(4095),
                random.Next(4095),
                random.Next(65535),
                random.Next(4095)
            );
            int high = MitFrames.GainWord(kp, kd) | MitFrames.TorqueWord(0x7FF);
            ours.Add(BusFrame.Of(NodeId, 8, MitFrames.TargetWord(q, dq, kp), high).ToString());
            double[] values =
            [
                MitFrames.MostStiffness * (kp + 0.5) / 4095,
                MitFrames.MostDamping * (kd + 0.5) / 4095,
                ranges[0] * ((2 * q + 1) / 65535.0 - 1),
                ranges[1] * ((2 * dq + 1) / 4095.0 - 1),
            ];
            lines.Add(
                $"s 1 {string.Join(',', values.Select(value => value.ToString("G9", CultureInfo.InvariantCulture)))}"
            );
        }

        Assert.Equal(await Ask(lines), ours);
    }

    private static double[] Numbers(string line) =>
        [.. line.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];

    /// <summary>Equal but for the last bits of a float32, which is far less than a count.</summary>
    private static void AssertClose(double theirs, float ours) => Assert.Equal(theirs, ours, 2e-7 * Math.Abs(theirs));

    private async Task CompareStart(DamiaoActuator actuator, AxisSettings axis, int type)
    {
        (int Register, int Value)[] registers =
        [
            (9, 1000),
            (10, 1),
            (21, BitConverter.SingleToInt32Bits(axis.PositionRange)),
            (22, BitConverter.SingleToInt32Bits(axis.VelocityRange)),
            (23, BitConverter.SingleToInt32Bits(axis.TorqueRange)),
        ];
        List<string> ours = [Request(actuator)];
        actuator.TakeReading(0x8000 | NodeId, 0);
        foreach ((_, int value) in registers)
        {
            ours.Add(Request(actuator));
            actuator.TakeReading(port.Frame.Low, value);
        }

        // Their library has no order to clear an error.
        actuator.Enable();
        Request(actuator);
        ours.AddRange([Request(actuator), Request(actuator)]);
        IEnumerable<string> questions = registers.Select(entry => $"q {type} {entry.Register}");
        Assert.Equal(await Ask([$"d {type} 0", .. questions, $"t {type} 0", $"e {type} 0"]), ours);
    }

    /// <summary>Random torques, some beyond the range, and the floats on either side of every step.</summary>
    private async Task CompareTorques(DamiaoActuator actuator, float range, int type)
    {
        float[] torques =
        [
            .. Enumerable.Range(0, RandomValues).Select(_ => 1.1f * range * (2 * random.NextSingle() - 1)),
            .. from count in Enumerable.Range(0, 4096)
            let edge = (float)(range * (2 * count / 4095.0 - 1))
            from torque in new[] { MathF.BitDecrement(edge), edge, MathF.BitIncrement(edge) }
            select torque,
        ];
        string[] theirs = await Ask(
            torques.Select(torque => FormattableString.Invariant($"t {type} {(double)torque}"))
        );
        actuator.Phase = DrivePhase.On;
        Assert.Equal(torques.Length, theirs.Length);
        foreach ((float torque, string frame) in torques.Zip(theirs))
        {
            actuator.SendCommand(torque);
            Assert.Equal((torque, frame), (torque, Request(actuator)));
        }
    }

    private async Task CompareReadings(DamiaoActuator actuator, float torqueRange, int type)
    {
        const ulong EnabledNode = 0x10 | NodeId;
        BusFrame[] replies =
        [
            .. Enumerable
                .Range(0, RandomValues)
                .Select(_ => new BusFrame(0, 8, (ulong)random.NextInt64() << 8 | EnabledNode)),
        ];
        string[] theirs = await Ask(replies.Select(reply => $"r {type} {reply.Hex}"));
        var torqueScale = new MitScale(torqueRange, MitFrames.TorqueBits);
        Assert.Equal(replies.Length, theirs.Length);
        foreach ((BusFrame reply, double[] state) in replies.Zip(theirs.Select(Numbers)))
        {
            actuator.TakeReading(reply.Low, reply.High);
            AssertClose(state[0], actuator.Position);
            AssertClose(state[1], actuator.Velocity);
            AssertClose(state[2], torqueScale.Decode(MitFrames.RepliedTorque(reply.High)));
        }
    }

    private string Request(DamiaoActuator actuator)
    {
        actuator.Request();
        return port.Frame.ToString();
    }

    private async Task Compile()
    {
        string root = Environment.GetEnvironmentVariable("DCRCBF_OPENARM_CAN");
        Skip.IfNot(Directory.Exists(root), "Set DCRCBF_OPENARM_CAN to a checkout of enactic/openarm_can.");
        Skip.IfNot(File.Exists("/usr/bin/g++"), "g++ is not installed.");
        string[] sources =
        [
            folder.Write("probe.cpp", Probe),
            $"{root}/src/openarm/damiao_motor/dm_motor.cpp",
            $"{root}/src/openarm/damiao_motor/dm_motor_control.cpp",
        ];
        (await Tool.Start("g++", ["-std=c++17", $"-I{root}/include", "-o", folder["probe"], .. sources])).Exits(0);
    }

    private async Task<string[]> Ask(IEnumerable<string> lines)
    {
        Tool probe = await Tool.Start(folder["probe"], [folder.Write("lines.txt", string.Join('\n', lines))]);
        return probe.Exits(0).Output.Split('\n', StringSplitOptions.RemoveEmptyEntries);
    }

    private sealed class LastFrame : ICanPort
    {
        public BusFrame Frame { get; private set; }

        public CanHealth Check() => CanHealth.Good;

        public void Send(int id, int length, int low, int high) => Frame = BusFrame.Of(id, length, low, high);

        public bool Receive(CanFrame frame) => false;
    }
}
