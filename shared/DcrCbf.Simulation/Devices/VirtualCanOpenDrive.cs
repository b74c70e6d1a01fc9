using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using DcrCbf.Simulation.Physics;
using static DcrCbf.Simulation.Devices.ObjectDictionary;

namespace DcrCbf.Simulation.Devices;

/// <summary>A CiA 402 drive: NMT, an SDO server, PDOs, SYNC, heartbeat, EMCY and the power state machine.</summary>
internal sealed class VirtualCanOpenDrive(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualDrive(bus, scenario, plant, joint)
{
    private const int Stopped = 0x04,
        SwitchOnDisabled = 0x40,
        Fault = 0x08;
    private const int Overcurrent = 0x2310,
        HeartbeatLost = 0x8130,
        PdoTooShort = 0x8210;

    private readonly BusFrame?[] sampled = new BusFrame?[3];
    private ObjectDictionary objects = new(0, 0);
    private BusFrame? awaitingSync;
    private int nmtState,
        lastControlWord;

    public override void Trip() => Fail(Overcurrent);

    protected override void Boot()
    {
        objects = new ObjectDictionary(NodeId, Options.RatedMillinewtonMetres(Joint))
        {
            [StatusWord] = SwitchOnDisabled,
        };
        (nmtState, lastControlWord, awaitingSync) = (CanOpen.PreOperational, 0, null);
        Send(BusFrame.Of(CanOpen.Heartbeat + NodeId, 1, CanOpen.BootUp));
    }

    protected override void Handle(in BusFrame frame)
    {
        if (frame.Id == CanOpen.Nmt)
        {
            Manage(frame);
        }
        else if (frame.Id == CanOpen.SdoRequest + NodeId)
        {
            Serve(frame);
        }
        else if (frame.Id > CanOpen.Heartbeat)
        {
            int consumer = objects[ConsumerHeartbeat];
            if (frame.Id - CanOpen.Heartbeat == consumer >> 16 && (consumer & 0xFFFF) != 0)
            {
                FeedWatchdog((consumer & 0xFFFF) * 1_000_000L);
            }
        }
        else if (nmtState == CanOpen.Operational)
        {
            HandleProcessData(frame);
        }
    }

    protected override void WatchdogExpired()
    {
        if (objects[AbortConnection] == 1)
        {
            Fail(HeartbeatLost);
        }
        else if (objects[AbortConnection] != 0)
        {
            Control(CanOpen.QuickStop);
        }
    }

    protected override void SendHeartbeat()
    {
        Send(BusFrame.Of(CanOpen.Heartbeat + NodeId, 1, nmtState));
        ScheduleHeartbeat(objects[ProducerHeartbeat] * 1_000_000L);
    }

    private void Manage(in BusFrame frame)
    {
        int command = frame.Low & 0xFF,
            addressee = frame.Low >> 8;
        if (frame.Length != 2 || (addressee != 0 && addressee != NodeId))
        {
            return;
        }

        if (command is 0x81 or 0x82)
        {
            Reboot(0);
        }

        bool starts = command == CanOpen.NmtStart && nmtState != CanOpen.Operational;
        nmtState = command switch
        {
            CanOpen.NmtStart => CanOpen.Operational,
            0x02 => Stopped,
            CanOpen.NmtPreOperational => CanOpen.PreOperational,
            _ => nmtState,
        };
        if (starts)
        {
            SendOnEvent();
        }
    }

    private void Serve(in BusFrame request)
    {
        if (nmtState == Stopped || request.Length != 8)
        {
            return;
        }

        int command = request.Low & 0xFF,
            key = request.Low & 0xFFFF00 | request.Low >>> 24,
            size = 4 - (command >> 2 & 3);
        int refusal =
            command == CanOpen.Upload ? (objects.SizeOf(key) == 0 ? NoObject : 0)
            : (command & 0xF3) == CanOpen.Download4
                ? objects.Download(key, size, request.High & (int)(uint.MaxValue >> (32 - 8 * size)))
            : BadCommand;
        (int answer, int value) =
            refusal != 0 ? (CanOpen.Abort, refusal)
            : command == CanOpen.Upload ? (CanOpen.Uploaded4 | 4 - objects.SizeOf(key) << 2, objects[key])
            : (CanOpen.Downloaded, 0);
        Send(BusFrame.Of(CanOpen.SdoResponse + NodeId, 8, request.Low & ~0xFF | answer, value));
        if (answer == CanOpen.Downloaded && key == ProducerHeartbeat)
        {
            ScheduleHeartbeat(objects[key] * 1_000_000L);
        }
        else if (answer == CanOpen.Downloaded && key == ControlWord)
        {
            Control(objects[key]);
        }
    }

    private void HandleProcessData(in BusFrame frame)
    {
        Pdo[] pdos = objects.Pdos;
        if (frame.Id == pdos[0].Id && !frame.Remote)
        {
            awaitingSync = frame;
        }

        bool sync = frame.Id == CanOpen.Sync;
        if (awaitingSync is { } command && (sync || pdos[0].Type > 240))
        {
            awaitingSync = null;
            Unpack(command, pdos[0]);
        }

        for (int i = 1; i < 3; i++)
        {
            Pdo pdo = pdos[i];
            if (sync && pdo.Id >= 0 && pdo.Type is CanOpen.OnSync or CanOpen.SampledOnSyncSentOnRequest)
            {
                sampled[i] = Pack(pdo);
            }

            bool asked = frame.Remote && frame.Id == pdo.Id;
            if (
                (
                    asked && pdo.Type > CanOpen.SampledOnSyncSentOnRequest ? Pack(pdo)
                    : asked || (sync && pdo.Type == CanOpen.OnSync) ? sampled[i]
                    : null
                ) is
                { } answer
            )
            {
                if (i == 1)
                {
                    SendReading(answer);
                }
                else
                {
                    Send(answer);
                }
            }
        }
    }

    private BusFrame Pack(Pdo pdo)
    {
        if (pdo.Mapping.Contains(ActualPosition << 8 | 32))
        {
            // The counter wraps around. What is no number at all shows as its farthest value.
            (double turns, double speed) = ReadEncoder();
            double counts = Options.CountsPerTurn[Joint];
            objects[ActualPosition] =
                Math.Abs(turns) < 1e9 ? unchecked((int)(long)Math.Round(turns * counts)) : int.MaxValue;
            objects[ActualVelocity] = Math.Abs(turns) < 1e9 ? (int)Math.Round(speed * counts) : int.MaxValue;
        }

        (ulong data, int bits) = (0, 0);
        foreach (int entry in pdo.Mapping)
        {
            data |= (ulong)(uint)objects[entry >> 8] << bits;
            bits += entry & 0xFF;
        }

        return new BusFrame(pdo.Id, bits / 8, data);
    }

    private void Unpack(in BusFrame frame, Pdo pdo)
    {
        int bits = 0;
        foreach (int entry in pdo.Mapping)
        {
            bits += entry & 0xFF;
        }

        if (8 * frame.Length < bits)
        {
            Emergency(PdoTooShort);
            return;
        }

        ulong data = frame.Data;
        foreach (int entry in pdo.Mapping)
        {
            objects[entry >> 8] = (int)(data & (1UL << (entry & 0xFF)) - 1);
            data >>= entry & 0xFF;
        }

        Control(objects[ControlWord]);
        SetMotorTorque(
            objects[Mode] == CanOpen.CyclicSynchronousTorque
                ? (short)objects[TargetTorque] * 1e-6 * objects[RatedTorque]
                : 0
        );
    }

    private void Control(int word)
    {
        int state = objects[StatusWord];
        bool resets = (word & ~lastControlWord & CanOpen.FaultReset) != 0;
        lastControlWord = word;
        if (state == Fault && resets)
        {
            Emergency(0);
        }

        // Without voltage or with a quick stop, every state but the fault ends disabled. None but a shutdown leaves that state.
        Enter(
            state == Fault ? (resets ? SwitchOnDisabled : Fault)
            : (word & 6) != 6 ? SwitchOnDisabled
            : (word & 1) == 0 ? CanOpen.ReadyToSwitchOn
            : state == SwitchOnDisabled ? state
            : (word & 8) == 0 ? CanOpen.SwitchedOn
            : CanOpen.OperationEnabled
        );
    }

    private void Enter(int state)
    {
        if (state != objects[StatusWord])
        {
            objects[StatusWord] = state;
            SetEnabled(state == CanOpen.OperationEnabled);
            SendOnEvent();
        }
    }

    private void SendOnEvent()
    {
        foreach (Pdo pdo in objects.Pdos.AsSpan(1))
        {
            if (nmtState == CanOpen.Operational && pdo.Id >= 0 && pdo.Type >= 254)
            {
                Send(Pack(pdo));
            }
        }
    }

    private void Fail(int code)
    {
        Emergency(code);
        Enter(Fault);
    }

    private void Emergency(int code) =>
        Send(BusFrame.Of(CanOpen.Emergency + NodeId, 8, code | (code != 0 ? 1 << 16 : 0)));
}
