using DcrCbf.Control;

namespace DcrCbf.Node;

/// <summary>A CiA 402 drive in cyclic synchronous torque mode. Its velocity unit must be position counts per second.</summary>
public sealed class CanOpenDrive : Drive
{
    private readonly CanOpenSetup setup;
    private readonly int nodeId, zeroCounts, windowCounts, startDelay;
    private readonly bool polled;
    private readonly float jointPerCount, thousandthsPerTorque;

    /// <summary>The SDO under way; negative while waiting to begin.</summary>
    private int setupStep;

    private int statusWord, controlWord;

    /// <summary>A continuous joint's last count, and its place in the window.</summary>
    private int lastCounts, travel;

    /// <remarks>The drives begin their set-up some cycles apart, which keeps their heartbeats apart too.</remarks>
    public CanOpenDrive(ICanPort port, NodeSettings node, int joint)
        : base(port, CanOpen.TransmitPdo1 + node.Axes[joint].NodeId, CanOpen.ReceivePdo1 + node.Axes[joint].NodeId)
    {
        AxisSettings axis = node.Axes[joint];
        setup = new CanOpenSetup(node, axis);
        nodeId = axis.NodeId;
        zeroCounts = axis.ZeroCounts;
        windowCounts = axis.WindowCounts;
        polled = !node.AnswerOnSync;
        jointPerCount = AxisSettings.Turn / (axis.GearRatio * axis.CountsPerTurn);
        thousandthsPerTorque = 1e6f / (axis.GearRatio * axis.RatedTorque);
        startDelay = 1 + 2 * joint;
        Restart();
    }

    public override bool Request()
    {
        DrivePhase phase = Phase;
        if (phase != DrivePhase.On)
        {
            if (phase == DrivePhase.Starting)
            {
                return SendSetupStep();
            }

            if (phase == DrivePhase.Stopping)
            {
                SendStop();
            }
            else if (phase == DrivePhase.Enabling)
            {
                SendControl(NextControlWord());
            }
        }

        if (polled)
        {
            Port.Send(FeedbackId | CanFrame.Remote, 8, 0, 0);
        }

        return true;
    }

    public override bool RequestStatus()
    {
        if (!polled || Phase == DrivePhase.Starting)
        {
            return false;
        }

        Port.Send(CanOpen.TransmitPdo2 + nodeId | CanFrame.Remote, 2, 0, 0);
        return true;
    }

    /// <summary>Toward zero, so that rounding never passes the torque limit; and clamped first, for nanoCLR's conversion.</summary>
    public override int Encode(float torque) => CanOpen.EnableOperation | (int)Scalar.Saturate(torque * thousandthsPerTorque, 32767f) << 16;

    public override bool TakeReading(int low, int high)
    {
        if (Phase == DrivePhase.Starting)
        {
            return false;
        }

        // Differences of counts stay right when the drive's 32-bit counter wraps around.
        int counts = low - zeroCounts, window = windowCounts;
        if (window > 0)
        {
            int moved = (counts - lastCounts) % window;
            lastCounts = counts;
            counts = travel + moved;
            counts += counts > window / 2 ? -window : counts < -window / 2 ? window : 0;
            travel = counts;
        }

        float scale = jointPerCount;
        return Keep(counts * scale, high * scale);
    }

    public override void Decode(CanFrame frame)
    {
        int function = frame.Id - nodeId, data = frame.Low;
        if (function == CanOpen.TransmitPdo2 && frame.Length >= 2)
        {
            TakeStatus(data & CanOpen.StateBits);
        }
        else if (function == CanOpen.Heartbeat && frame.Length >= 1)
        {
            TakeHeartbeat(data & 0x7F);
        }
        else if (function == CanOpen.Emergency && frame.Length >= 2)
        {
            // Code 0 announces the end of an error.
            Fault = (data & 0xFFFF) != 0 && Phase == DrivePhase.On ? FaultCode.DriveError : Fault;
        }
        else if (function == CanOpen.SdoResponse && frame.Length == 8)
        {
            TakeSdoResponse(data, frame.High);
        }
    }

    public override void Restart()
    {
        Phase = DrivePhase.Starting;
        setupStep = -startDelay;
        statusWord = 0;
    }

    public override void Enable() => Phase = DrivePhase.Enabling;

    public override void SendStop() => SendControl(CanOpen.QuickStop);

    private void SendControl(int word) => Port.Send(CommandId, 4, controlWord = word, 0);

    /// <summary>One transition of the state machine toward operation enabled. A fault is reset by a rising edge.</summary>
    private int NextControlWord()
    {
        int state = statusWord;
        return (state & CanOpen.FaultBit) != 0 ? (controlWord == CanOpen.FaultReset ? CanOpen.DisableVoltage : CanOpen.FaultReset)
            : state == CanOpen.QuickStopActive ? CanOpen.DisableVoltage
            : state == CanOpen.ReadyToSwitchOn ? CanOpen.SwitchOn
            : state == CanOpen.SwitchedOn ? CanOpen.EnableOperation
            : CanOpen.Shutdown;
    }

    /// <summary>A request that goes unanswered is sent again in the next cycle.</summary>
    private bool SendSetupStep()
    {
        if (setupStep < 0)
        {
            if (++setupStep == 0)
            {
                Port.Send(CanOpen.Nmt, 2, CanOpen.NmtPreOperational | nodeId << 8, 0);
            }

            return false;
        }

        if (setupStep == CanOpenSetup.Count)
        {
            // The drive's heartbeat will confirm it.
            Port.Send(CanOpen.Nmt, 2, CanOpen.NmtStart | nodeId << 8, 0);
            return false;
        }

        int head = setup.Heads[setupStep];
        Port.Send(CanOpen.SdoRequest + nodeId, 8, head, (head & 0xFF) == CanOpen.Upload ? 0 : setup.Values[setupStep]);
        return true;
    }

    private void TakeSdoResponse(int head, int value)
    {
        if (Phase != DrivePhase.Starting || setupStep < 0 || setupStep == CanOpenSetup.Count || head >> 8 != setup.Heads[setupStep] >> 8)
        {
            return;
        }

        Answered = true;
        bool upload = (setup.Heads[setupStep] & 0xFF) == CanOpen.Upload;

        // An expedited upload need not state its size, which is bit 0.
        if (upload ? (head & 0xFF | 1) == CanOpen.Uploaded4 && value == setup.Values[setupStep] : (head & 0xFF) == CanOpen.Downloaded)
        {
            setupStep++;
        }
        else
        {
            Fault = FaultCode.DriveSetup;
        }
    }

    private void TakeHeartbeat(int state)
    {
        if (state == CanOpen.Operational)
        {
            Phase = Phase == DrivePhase.Starting && setupStep == CanOpenSetup.Count ? DrivePhase.Off : Phase;
            return;
        }

        if (Phase == DrivePhase.On || Phase == DrivePhase.Enabling)
        {
            Fault = state == CanOpen.BootUp ? FaultCode.DriveReboot : FaultCode.DriveError;
        }

        if (state == CanOpen.BootUp)
        {
            // Its counter starts afresh.
            lastCounts = travel = 0;
        }

        if (state == CanOpen.BootUp || Phase != DrivePhase.Starting)
        {
            Restart();
        }
    }

    private void TakeStatus(int state)
    {
        statusWord = state;
        bool enabled = state == CanOpen.OperationEnabled;
        if (Phase == DrivePhase.On)
        {
            Fault = enabled ? Fault : FaultCode.DriveError;
        }
        else if (Phase == DrivePhase.Enabling)
        {
            Phase = enabled ? DrivePhase.On : DrivePhase.Enabling;
        }
        else if (Phase != DrivePhase.Starting)
        {
            Phase = enabled || state == CanOpen.QuickStopActive ? DrivePhase.Stopping : DrivePhase.Off;
        }

        StatusAnswered = true;
    }
}
