using DcrCbf.Node.Protocols.CanOpen;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.CanOpen;
using DcrCbf.Simulation.Bus;
using DcrCbf.Tuning.CanOpen;
using static DcrCbf.Scenarios.CanOpen.ObjectKey;

namespace DcrCbf.Simulation.Devices;

/// <summary>
/// A CiA 402 drive with the objects of its description: NMT, an SDO server, PDOs, SYNC, heartbeat, EMCY and the power
/// state machine.
/// </summary>
internal sealed class VirtualCanOpenDrive : VirtualDrive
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

    /// <summary>In an expedited SDO's first byte: how many of its four data bytes are unused.</summary>
    private const int UnusedBytesBits = 0x0C;

    /// <summary>Each transmit PDO as it was at the last SYNC, by its identifier.</summary>
    private readonly Dictionary<int, BusFrame> sampled = [];

    private readonly DeviceDescription device;
    private readonly int velocityCode;

    /// <summary>Position counts per second in one step of its velocity.</summary>
    private readonly double velocityScale;

    private ObjectDictionary objects;
    private (BusFrame Frame, Pdo Pdo)? awaitingSync;
    private long syncCount;
    private int nmtState;
    private int lastControlWord;

    /// <summary>What its file leaves to the user is set as the scenario says.</summary>
    public VirtualCanOpenDrive(VirtualBus bus, ScenarioFile scenario, Plant plant, int joint)
        : base(bus, scenario, plant, joint)
    {
        device = scenario.CanOpen.Devices[joint];
        objects = new ObjectDictionary(device);
        bool unitIsOpen = device[ObjectKey.VelocityUnit] is { Writable: true, IsConfigured: false };
        int? chosenCode = unitIsOpen ? CanOpenTuning.VelocityCode(scenario, joint) : null;
        velocityCode = chosenCode ?? device.ValueOf(ObjectKey.VelocityUnit);
        velocityScale = scenario.CanOpen.VelocityScale[joint];
    }

    public override void Trip() => Fail(Overcurrent);

    protected override void Boot()
    {
        objects = new ObjectDictionary(device);
        objects[StatusWord] = PowerStateMachine.SwitchOnDisabled;
        objects[ObjectKey.VelocityUnit] = velocityCode;
        if (device[RatedTorque] is not { IsConfigured: true, Value: > 0 })
        {
            objects[RatedTorque] = Options.RatedMillinewtonMetres(Joint);
        }

        nmtState = CiA.PreOperational;
        lastControlWord = 0;
        awaitingSync = null;
        sampled.Clear();
        Send(BusFrame.Of(CiA.Heartbeat + NodeId, 1, CiA.BootUp));
        ScheduleHeartbeat(objects[ProducerHeartbeat] * Clock.Millisecond);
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
            Process(frame);
        }
    }

    protected override void WatchdogExpired()
    {
        // A drive without this object gets no credit for what its maker may have provided.
        switch (objects[AbortConnection])
        {
            case CiA.FaultOnLoss:
                Fail(HeartbeatLost);
                break;
            case CiA.DisableOnLoss:
                Control(CiA.DisableVoltage);
                break;
            case CiA.QuickStopOnLoss:
                Control(CiA.QuickStop);
                break;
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
        SdoAbort absence = objects.Absence(key);
        if (absence != SdoAbort.None)
        {
            Refuse(request, absence);
            return;
        }

        Answer(request, CiA.Uploaded4 | (4 - objects.SizeOf(key)) << 2, objects[key]);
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

    private void Process(in BusFrame frame)
    {
        if (frame.Remote)
        {
            AnswerRemoteRequest(frame.Id);
        }
        else if (frame.Id == CiA.Sync)
        {
            Synchronise();
        }
        else
        {
            ReceiveProcessData(frame);
        }
    }

    private void ReceiveProcessData(in BusFrame frame)
    {
        foreach (Pdo pdo in objects.ReceivePdos)
        {
            if (pdo.Id == frame.Id && pdo.WaitsForSync)
            {
                awaitingSync = (frame, pdo);
            }
            else if (pdo.Id == frame.Id)
            {
                Unpack(frame, pdo);
            }
        }
    }

    private void Synchronise()
    {
        syncCount++;
        if (awaitingSync is { } command)
        {
            awaitingSync = null;
            Unpack(command.Frame, command.Pdo);
        }

        foreach (Pdo pdo in objects.TransmitPdos)
        {
            if (pdo.IsSampledOnSync)
            {
                sampled[pdo.Id] = Pack(pdo);
            }

            if (pdo.IsDueAt(syncCount))
            {
                SendProcessData(sampled[pdo.Id]);
            }
        }
    }

    private void AnswerRemoteRequest(int id)
    {
        foreach (Pdo pdo in objects.TransmitPdos)
        {
            bool hasData = !pdo.IsSampledOnSync || sampled.ContainsKey(id);
            if (pdo.Id == id && pdo.AllowsRemoteRequests && hasData)
            {
                SendProcessData(pdo.IsSampledOnSync ? sampled[id] : Pack(pdo));
            }
        }
    }

    private void SendProcessData(in BusFrame frame)
    {
        if (frame.Id == CiA.TransmitPdo1 + NodeId)
        {
            SendReading(frame);
        }
        else
        {
            Send(frame);
        }
    }

    private BusFrame Pack(Pdo pdo)
    {
        if (pdo.Mapping.Contains(MappedObject.Position))
        {
            SampleEncoder();
        }

        ulong data = 0;
        int start = 0;
        foreach (MappedObject mapped in pdo.Mapping)
        {
            data |= new BitField(start, mapped.Bits).Place(objects[mapped.Key]);
            start += mapped.Bits;
        }

        return new BusFrame(pdo.Id, (pdo.Bits + 7) / 8, data);
    }

    /// <summary>The counter wraps around. What is no number at all shows as its farthest value.</summary>
    private void SampleEncoder()
    {
        (double turns, double speed) = ReadEncoder();
        double counts = Options.CountsPerTurn[Joint];
        bool countable = Math.Abs(turns) < 1e9;
        objects[ActualPosition] = countable ? unchecked((int)(long)Math.Round(turns * counts)) : int.MaxValue;
        objects[ActualVelocity] = countable ? (int)Math.Round(speed * counts / velocityScale) : int.MaxValue;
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
        FollowTarget();
    }

    private void FollowTarget()
    {
        if (objects[Mode] == CiA.CyclicSynchronousVelocity)
        {
            SetMotorSpeed(Math.Tau * objects[TargetVelocity] * velocityScale / Options.CountsPerTurn[Joint]);
            return;
        }

        // The target is in thousandths of the rated torque, and that is in mN·m.
        int thousandths = Math.Clamp(
            (short)objects[TargetTorque],
            -Most(NegativeTorqueLimit),
            Most(PositiveTorqueLimit)
        );
        double target = thousandths * 1e-6 * objects[RatedTorque];
        SetMotorTorque(objects[Mode] == CiA.CyclicSynchronousTorque ? target : 0);
    }

    /// <summary>The lower of a direction's torque limit and the general one. A limit of 0 was left open.</summary>
    private int Most(int limit)
    {
        return Math.Min(Stated(limit), Stated(MaxTorque));

        int Stated(int key) => objects[key] > 0 ? objects[key] : int.MaxValue;
    }

    private void Control(int word)
    {
        int risingBits = word & ~lastControlWord;
        lastControlWord = word;
        if (objects[StatusWord] != PowerStateMachine.Fault)
        {
            bool holdsQuickStop = objects[QuickStopOption] >= CiA.FirstHoldingQuickStop;
            Enter(PowerStateMachine.Next(objects[StatusWord], word, holdsQuickStop));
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
