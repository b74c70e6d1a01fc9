using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>
/// A CiA 402 drive in cyclic synchronous torque mode. Its velocity unit must be position counts per second.
/// </summary>
internal sealed class CanOpenDrive : Drive
{
    private const float MostThousandths = 32767f;

    private readonly CanOpenSetup setup;

    /// <summary>Null unless the joint is continuous.</summary>
    private readonly CountWindow window;

    private readonly int nodeId;
    private readonly int zeroCounts;
    private readonly bool polled;
    private readonly float jointPerCount;
    private readonly float thousandthsPerTorque;

    /// <summary>The drives begin their set-up some cycles apart, which keeps their heartbeats apart too.</summary>
    private readonly int startDelay;

    /// <summary>The SDO under way; negative while waiting to begin.</summary>
    private int setupStep;

    /// <summary>The drive's CiA 402 state, as the state bits of its last status word.</summary>
    private int state;

    private int lastControlWord;

    public CanOpenDrive(ICanPort port, int feedbackId, NodeSettings node, int joint)
        : base(port, feedbackId)
    {
        AxisSettings axis = node.Axes[joint];
        setup = new CanOpenSetup(node, axis);
        window = axis.WindowCounts > 0 ? new CountWindow(axis.WindowCounts) : null;
        nodeId = axis.NodeId;
        zeroCounts = axis.ZeroCounts;
        polled = !node.AnswerOnSync;
        jointPerCount = AxisSettings.Turn / (axis.GearRatio * axis.CountsPerTurn);
        thousandthsPerTorque = 1e6f / (axis.GearRatio * axis.RatedTorque);
        startDelay = 1 + 2 * joint;
        Restart();
    }

    private bool IsSetUp => setupStep == CanOpenSetup.Count;

    public override bool Request()
    {
        if (Phase != DrivePhase.On)
        {
            if (Phase == DrivePhase.Starting)
            {
                return SendSetupStep();
            }

            SendPhaseCommand();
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

        Port.Send((CiA.TransmitPdo2 + nodeId) | CanFrame.Remote, 2, 0, 0);
        return true;
    }

    /// <summary>
    /// Rounded toward zero, so that it never passes the limit; and clamped first, for nanoCLR's conversion.
    /// </summary>
    public override void SendTorque(float torque)
    {
        int thousandths = (int)Scalar.Saturate(torque * thousandthsPerTorque, MostThousandths);
        Port.Send(CiA.ReceivePdo1 + nodeId, 4, CiA.EnableOperation | (thousandths << 16), 0);
    }

    public override void Restart()
    {
        Phase = DrivePhase.Starting;
        setupStep = -startDelay;
        state = 0;
    }

    public override void Enable() => Phase = DrivePhase.Enabling;

    public override void SendStop() => SendControlWord(CiA.QuickStop);

    public override void TakeReading(int low, int high)
    {
        if (Phase == DrivePhase.Starting)
        {
            return;
        }

        int counts = low - zeroCounts;
        if (window != null)
        {
            counts = window.Follow(counts);
        }

        KeepReading(counts * jointPerCount, high * jointPerCount);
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

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SendPhaseCommand()
    {
        if (Phase == DrivePhase.Stopping)
        {
            SendStop();
        }
        else if (Phase == DrivePhase.Enabling)
        {
            SendControlWord(NextControlWord());
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SendControlWord(int word)
    {
        lastControlWord = word;
        Port.Send(CiA.ReceivePdo1 + nodeId, 4, word, 0);
    }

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

    /// <summary>True if an answer is due. A request that goes unanswered is sent again in the next cycle.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool SendSetupStep()
    {
        if (setupStep < 0)
        {
            setupStep++;
            if (setupStep == 0)
            {
                SendNmt(CiA.NmtPreOperational);
            }

            return false;
        }

        if (IsSetUp)
        {
            // The drive's heartbeat will confirm it.
            SendNmt(CiA.NmtStart);
            return false;
        }

        Port.Send(CiA.SdoRequest + nodeId, 8, setup.Head(setupStep), setup.Data(setupStep));
        return true;
    }

    private void SendNmt(int command) => Port.Send(CiA.Nmt, 2, command | (nodeId << 8), 0);

    private void TakeSdoResponse(int head, int value)
    {
        if (Phase != DrivePhase.Starting || setupStep < 0 || IsSetUp || !setup.IsAnswer(setupStep, head))
        {
            return;
        }

        Answered = true;
        if (setup.IsSuccess(setupStep, head, value))
        {
            setupStep++;
        }
        else
        {
            fault = FaultCode.DriveSetup;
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
            if (Phase == DrivePhase.Starting && IsSetUp)
            {
                Phase = DrivePhase.Off;
            }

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
        else if (Phase == DrivePhase.Off || Phase == DrivePhase.Stopping)
        {
            Phase = enabled || state == CiA.QuickStopActive ? DrivePhase.Stopping : DrivePhase.Off;
        }
    }
}
