using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation.Bus;
using static DcrCbf.Simulation.Devices.ObjectDictionary;

namespace DcrCbf.Simulation.Devices;

/// <summary>A CiA 402 drive: NMT, an SDO server, PDOs, SYNC, heartbeat, EMCY and the power state machine.</summary>
internal sealed class VirtualCanOpenDrive(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
    : VirtualDrive(bus, scenario, plant, joint)
{
    // NMT commands, and the state that the firmware has no use for.
    private const int NmtStop = 0x02;
    private const int NmtResetNode = 0x81;
    private const int NmtResetCommunication = 0x82;
    private const int Stopped = 0x04;

    // Emergency codes.
    private const int NoError = 0;
    private const int Overcurrent = 0x2310;
    private const int HeartbeatLost = 0x8130;
    private const int PdoTooShort = 0x8210;

    // What the drive does when the connection is lost. Any other value makes it stop quickly.
    private const int IgnoreLoss = 0;
    private const int FaultOnLoss = 1;

    /// <summary>In an expedited SDO's first byte: how many of its four data bytes are unused.</summary>
    private const int UnusedBytesBits = 0x0C;

    /// <summary>Each transmit PDO as it was at the last SYNC.</summary>
    private readonly BusFrame?[] sampled = new BusFrame?[2];

    private ObjectDictionary objects = new(0, 0);
    private BusFrame? awaitingSync;
    private int nmtState;
    private int lastControlWord;

    public override void Trip() => Fail(Overcurrent);

    protected override void Boot()
    {
        objects = new ObjectDictionary(NodeId, Options.RatedMillinewtonMetres(Joint));
        objects[StatusWord] = PowerStateMachine.SwitchOnDisabled;
        nmtState = CiA.PreOperational;
        lastControlWord = 0;
        awaitingSync = null;
        Send(BusFrame.Of(CiA.Heartbeat + NodeId, 1, CiA.BootUp));
    }

    protected override void Handle(in BusFrame frame)
    {
        if (frame.Id == CiA.Nmt)
        {
            Manage(frame);
        }
        else if (frame.Id == CiA.SdoRequest + NodeId)
        {
            Serve(frame);
        }
        else if (frame.Id > CiA.Heartbeat)
        {
            HearHeartbeat(frame.Id - CiA.Heartbeat);
        }
        else if (nmtState == CiA.Operational)
        {
            ReceiveProcessData(frame);
            for (int index = 0; index < sampled.Length; index++)
            {
                TransmitProcessData(index, frame);
            }
        }
    }

    protected override void WatchdogExpired()
    {
        if (objects[AbortConnection] == FaultOnLoss)
        {
            Fail(HeartbeatLost);
        }
        else if (objects[AbortConnection] != IgnoreLoss)
        {
            Control(CiA.QuickStop);
        }
    }

    protected override void SendHeartbeat()
    {
        Send(BusFrame.Of(CiA.Heartbeat + NodeId, 1, nmtState));
        ScheduleHeartbeat(objects[ProducerHeartbeat] * Clock.Millisecond);
    }

    private void HearHeartbeat(int sender)
    {
        int watched = objects[ConsumerHeartbeat] >> 16;
        int milliseconds = objects[ConsumerHeartbeat] & 0xFFFF;
        if (sender == watched && milliseconds != 0)
        {
            FeedWatchdog(milliseconds * Clock.Millisecond);
        }
    }

    private void Manage(in BusFrame frame)
    {
        int addressee = frame.Field(8, 8);
        if (frame.Length != 2 || (addressee != 0 && addressee != NodeId))
        {
            return;
        }

        switch (frame.Field(0, 8))
        {
            case NmtResetNode or NmtResetCommunication:
                Reboot(0);
                break;
            case CiA.NmtStart when nmtState != CiA.Operational:
                nmtState = CiA.Operational;
                SendOnEvent();
                break;
            case CiA.NmtPreOperational:
                nmtState = CiA.PreOperational;
                break;
            case NmtStop:
                nmtState = Stopped;
                break;
        }
    }

    private void Serve(in BusFrame request)
    {
        if (nmtState == Stopped || request.Length != BusFrame.MostBytes)
        {
            return;
        }

        int command = request.Field(0, 8);
        int key = request.Field(8, 16) << 8 | request.Field(24, 8);
        if (command == CiA.Upload)
        {
            Upload(request, key);
        }
        else if ((command & ~UnusedBytesBits) == CiA.Download4)
        {
            Download(request, key, size: 4 - ((command & UnusedBytesBits) >> 2));
        }
        else
        {
            Refuse(request, SdoAbort.BadCommand);
        }
    }

    private void Upload(in BusFrame request, int key)
    {
        int size = objects.SizeOf(key);
        if (size == 0)
        {
            Refuse(request, SdoAbort.NoObject);
            return;
        }

        Answer(request, CiA.Uploaded4 | (4 - size) << 2, objects[key]);
    }

    private void Download(in BusFrame request, int key, int size)
    {
        SdoAbort refusal = objects.Download(key, size, request.Field(32, 8 * size));
        if (refusal != SdoAbort.None)
        {
            Refuse(request, refusal);
            return;
        }

        Answer(request, CiA.Downloaded, 0);
        if (key == ProducerHeartbeat)
        {
            ScheduleHeartbeat(objects[key] * Clock.Millisecond);
        }
        else if (key == ControlWord)
        {
            Control(objects[key]);
        }
    }

    private void Refuse(in BusFrame request, SdoAbort cause) => Answer(request, CiA.Abort, (int)cause);

    /// <summary>An answer repeats the request's index and sub-index.</summary>
    private void Answer(in BusFrame request, int command, int value) =>
        Send(BusFrame.Of(CiA.SdoResponse + NodeId, BusFrame.MostBytes, request.Low & ~0xFF | command, value));

    private void ReceiveProcessData(in BusFrame frame)
    {
        Pdo pdo = objects.ReceivePdo;
        if (frame.Id == pdo.Id && !frame.Remote)
        {
            awaitingSync = frame;
        }

        if (awaitingSync is { } command && (frame.Id == CiA.Sync || !pdo.WaitsForSync))
        {
            awaitingSync = null;
            Unpack(command, pdo);
        }
    }

    private void TransmitProcessData(int index, in BusFrame trigger)
    {
        Pdo pdo = objects.TransmitPdos[index];
        bool sync = trigger.Id == CiA.Sync;
        if (sync && pdo.IsSampledOnSync)
        {
            sampled[index] = Pack(pdo);
        }

        bool asked = trigger.Remote && trigger.Id == pdo.Id;
        bool due = asked || (sync && pdo.Type == CiA.OnSync);
        BusFrame? latest = asked && pdo.IsSampledOnRequest ? Pack(pdo) : sampled[index];
        if (!due || latest is not { } answer)
        {
            return;
        }

        if (index == 0)
        {
            SendReading(answer);
        }
        else
        {
            Send(answer);
        }
    }

    private BusFrame Pack(Pdo pdo)
    {
        if (pdo.Mapping.Contains(MappedPosition))
        {
            SampleEncoder();
        }

        ulong data = 0;
        int start = 0;
        foreach (MappedObject mapped in pdo.Mapping)
        {
            data |= (ulong)(uint)objects[mapped.Key] << start;
            start += mapped.Bits;
        }

        return new BusFrame(pdo.Id, pdo.Bits / 8, data);
    }

    /// <summary>The counter wraps around. What is no number at all shows as its farthest value.</summary>
    private void SampleEncoder()
    {
        (double turns, double speed) = ReadEncoder();
        double counts = Options.CountsPerTurn[Joint];
        bool countable = Math.Abs(turns) < 1e9;
        objects[ActualPosition] = countable ? unchecked((int)(long)Math.Round(turns * counts)) : int.MaxValue;
        objects[ActualVelocity] = countable ? (int)Math.Round(speed * counts) : int.MaxValue;
    }

    private void Unpack(in BusFrame frame, Pdo pdo)
    {
        if (8 * frame.Length < pdo.Bits)
        {
            SendEmergency(PdoTooShort);
            return;
        }

        int start = 0;
        foreach (MappedObject mapped in pdo.Mapping)
        {
            objects[mapped.Key] = frame.Field(start, mapped.Bits);
            start += mapped.Bits;
        }

        Control(objects[ControlWord]);

        // The target is in thousandths of the rated torque, and that is in mN·m.
        double target = (short)objects[TargetTorque] * 1e-6 * objects[RatedTorque];
        SetMotorTorque(objects[Mode] == CiA.CyclicSynchronousTorque ? target : 0);
    }

    private void Control(int word)
    {
        int risingBits = word & ~lastControlWord;
        lastControlWord = word;
        if (objects[StatusWord] != PowerStateMachine.Fault)
        {
            Enter(PowerStateMachine.Next(objects[StatusWord], word));
        }
        else if ((risingBits & CiA.FaultReset) != 0)
        {
            SendEmergency(NoError);
            Enter(PowerStateMachine.SwitchOnDisabled);
        }
    }

    private void Enter(int state)
    {
        if (state != objects[StatusWord])
        {
            objects[StatusWord] = state;
            SetEnabled(state == CiA.OperationEnabled);
            SendOnEvent();
        }
    }

    private void SendOnEvent()
    {
        foreach (Pdo pdo in objects.TransmitPdos)
        {
            if (nmtState == CiA.Operational && pdo.IsSentOnEvent)
            {
                Send(Pack(pdo));
            }
        }
    }

    private void Fail(int code)
    {
        SendEmergency(code);
        Enter(PowerStateMachine.Fault);
    }

    private void SendEmergency(int code)
    {
        int errorRegister = code == NoError ? 0 : 1;
        Send(BusFrame.Of(CiA.Emergency + NodeId, BusFrame.MostBytes, code | errorRegister << 16));
    }
}
