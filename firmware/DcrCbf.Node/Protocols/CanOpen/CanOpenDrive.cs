using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>A CiA 402 drive in cyclic synchronous torque or velocity mode.</summary>
internal sealed class CanOpenDrive : Drive
{
    private const float MostThousandths = 32767f;
    private const float MostVelocitySteps = 1 << 30;

    /// <summary>The first four bytes of an SDO that reads the status word.</summary>
    private const int StatusUpload = CiA.Upload | (CiA.StatusWordIndex << 8);

    private readonly CanOpenStartup startup;

    /// <summary>Null unless the joint is continuous.</summary>
    private readonly CountWindow window;

    private readonly int nodeId;
    private readonly int zeroCounts;
    private readonly bool polled;
    private readonly bool takesSpeed;
    private readonly bool mayStayInQuickStop;
    private readonly int brakeCloseCycles;
    private readonly float jointPerCount;
    private readonly float speedPerStep;
    private readonly float thousandthsPerTorque;

    /// <summary>The drive's CiA 402 state, as the state bits of its last status word.</summary>
    private int state;

    private int lastControlWord;
    private int cyclesStopping;

    public CanOpenDrive(ICanPort port, int feedbackId, NodeSettings node, int joint, SetupRefusal refusal)
        : base(port, feedbackId)
    {
        AxisSettings axis = node.Axes[joint];
        startup = new CanOpenStartup(port, axis, joint, refusal);
        window = axis.WindowCounts > 0 ? new CountWindow(axis.WindowCounts) : null;
        nodeId = axis.NodeId;
        zeroCounts = axis.ZeroCounts;
        polled = !node.AnswerOnSync;
        takesSpeed = node.Command == DriveCommand.Speed;
        mayStayInQuickStop = axis.CanOpen.MayStayInQuickStop;
        brakeCloseCycles = node.BrakeCloseCycles;
        jointPerCount = AxisSettings.Turn / (axis.GearRatio * axis.CountsPerTurn);
        speedPerStep = jointPerCount * axis.CanOpen.VelocityScale;
        thousandthsPerTorque = 1e6f / (axis.GearRatio * axis.RatedTorque);
        Restart();
    }

    public override bool Request()
    {
        if (Phase == DrivePhase.On)
        {
            return RequestReading();
        }

        if (!startup.IsConfigured)
        {
            return startup.Configure();
        }

        if (!polled)
        {
            return true;
        }

        SendPhaseCommand();
        return startup.IsOperational && RequestReading();
    }

    /// <summary>Drives that answer the SYNC do so all at once, so nothing is sent until their answers are in.</summary>
    public override void FollowUp()
    {
        if (!polled && Phase != DrivePhase.On && startup.IsConfigured)
        {
            SendPhaseCommand();
        }
    }

    public override bool RequestStatus()
    {
        if (!startup.HasDelivered)
        {
            return false;
        }

        if (polled)
        {
            Port.Send((CiA.TransmitPdo2 + nodeId) | CanFrame.Remote, 2, 0, 0);
            return true;
        }

        // A drive may take its time over an SDO, so the cycle does not wait for this one.
        Port.Send(CiA.SdoRequest + nodeId, 8, StatusUpload, 0);
        return false;
    }

    /// <summary>
    /// Rounded toward zero, so that it never passes the limit; and clamped first, for nanoCLR's conversion.
    /// </summary>
    public override void SendCommand(float command)
    {
        float target = takesSpeed
            ? Scalar.Saturate(command / speedPerStep, MostVelocitySteps)
            : Scalar.Saturate(command * thousandthsPerTorque, MostThousandths);
        SendProcessData(CiA.EnableOperation, (int)target);
    }

    public override void Restart()
    {
        Phase = DrivePhase.Starting;
        startup.Restart();
        state = 0;
    }

    public override void Enable()
    {
        Phase = DrivePhase.Enabling;
        cyclesStopping = 0;
    }

    public override void SendStop() => SendControlWord(CiA.QuickStop);

    public override void TakeReading(int low, int high)
    {
        if (Phase == DrivePhase.Starting)
        {
            NoteFirstReading();
            return;
        }

        int counts = low - zeroCounts;
        if (window != null)
        {
            counts = window.Follow(counts);
        }

        KeepReading(counts * jointPerCount, high * speedPerStep);
    }

    public override void TakeMessage(CanFrame frame)
    {
        int function = frame.Id - nodeId;
        if (function == CiA.TransmitPdo2 && frame.Length >= 2)
        {
            TakeState(frame.Low & CiA.StateBits);
        }
        else if (function == CiA.Heartbeat && frame.Length >= 1)
        {
            TakeHeartbeat(frame.Low & 0x7F);
        }
        else if (function == CiA.Emergency && frame.Length >= 2)
        {
            TakeEmergency(frame.Low & 0xFFFF);
        }
        else if (function == CiA.SdoResponse && frame.Length == 8)
        {
            TakeSdoResponse(frame.Low, frame.High);
        }
    }

    private bool RequestReading()
    {
        if (polled)
        {
            Port.Send(FeedbackId | CanFrame.Remote, 8, 0, 0);
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void NoteFirstReading()
    {
        startup.HasDelivered = startup.IsOperational;

        // Until then the answer that is due is an SDO's.
        Answered |= startup.IsConfigured;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SendPhaseCommand()
    {
        if (Phase == DrivePhase.Stopping)
        {
            ContinueStop();
        }
        else if (Phase == DrivePhase.Enabling)
        {
            SendControlWord(NextControlWord());
        }
        else if (Phase == DrivePhase.Starting && !startup.Start())
        {
            fault = FaultCode.NoProcessData;
        }
    }

    /// <summary>A drive that would stay in its quick stop is switched off once the brakes hold.</summary>
    private void ContinueStop()
    {
        if (!mayStayInQuickStop)
        {
            SendStop();
        }
        else if (cyclesStopping < brakeCloseCycles)
        {
            cyclesStopping++;
            SendStop();
        }
        else
        {
            SendControlWord(CiA.DisableVoltage);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SendControlWord(int word)
    {
        lastControlWord = word;
        SendProcessData(word, 0);
    }

    /// <summary>The control word, then a velocity of 32 bits or a torque of 16.</summary>
    private void SendProcessData(int word, int target) =>
        Port.Send(CiA.ReceivePdo1 + nodeId, takesSpeed ? 6 : 4, word | (target << 16), takesSpeed ? target >> 16 : 0);

    /// <summary>
    /// One transition of the state machine toward operation enabled. A fault is reset by a rising edge.
    /// </summary>
    private int NextControlWord()
    {
        if ((state & CiA.FaultBit) != 0)
        {
            return lastControlWord == CiA.FaultReset ? CiA.DisableVoltage : CiA.FaultReset;
        }

        return state switch
        {
            CiA.QuickStopActive => CiA.DisableVoltage,
            CiA.ReadyToSwitchOn => CiA.SwitchOn,
            CiA.SwitchedOn => CiA.EnableOperation,
            _ => CiA.Shutdown,
        };
    }

    private void TakeSdoResponse(int head, int value)
    {
        if (!polled && (head & ~CiA.SizeBits) == (StatusUpload | CiA.ExpeditedBit))
        {
            TakeState(value & CiA.StateBits);
        }
        else if (startup.Awaits(head))
        {
            Answered = true;
            if (!startup.Proceed(head, value))
            {
                fault = FaultCode.DriveSetup;
            }
        }
    }

    /// <summary>Code 0 announces the end of an error.</summary>
    private void TakeEmergency(int code)
    {
        if (code != 0 && Phase == DrivePhase.On)
        {
            fault = FaultCode.DriveError;
        }
    }

    private void TakeHeartbeat(int nmtState)
    {
        if (nmtState == CiA.Operational)
        {
            startup.IsOperational = startup.IsConfigured;
            return;
        }

        bool rebooted = nmtState == CiA.BootUp;
        if (Phase == DrivePhase.On || Phase == DrivePhase.Enabling)
        {
            fault = rebooted ? FaultCode.DriveReboot : FaultCode.DriveError;
        }

        if (rebooted)
        {
            window?.Restart();
        }

        if (rebooted || Phase != DrivePhase.Starting)
        {
            Restart();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void TakeState(int reported)
    {
        state = reported;
        StatusAnswered = true;
        bool enabled = state == CiA.OperationEnabled;
        if (Phase == DrivePhase.On && !enabled)
        {
            fault = FaultCode.DriveError;
        }
        else if (Phase == DrivePhase.Enabling && enabled)
        {
            Phase = DrivePhase.On;
        }
        else if (Phase != DrivePhase.On && Phase != DrivePhase.Enabling && startup.HasDelivered)
        {
            // This also ends the start, now that the drive has given both a reading and its state.
            Phase = enabled || state == CiA.QuickStopActive ? DrivePhase.Stopping : DrivePhase.Off;
        }
    }
}
