using System.Runtime.CompilerServices;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>Takes one drive through pre-operational, its SDOs and the NMT start, up to its first reading.</summary>
internal sealed class CanOpenStartup
{
    /// <summary>In this many cycles an operational drive is asked for its state three times.</summary>
    private const int PatienceCycles = 24;

    /// <summary>Whether the drive's heartbeat has confirmed the NMT start.</summary>
    public bool IsOperational;

    /// <summary>Whether it has sent a reading since.</summary>
    public bool HasDelivered;

    private readonly ICanPort port;
    private readonly CanOpenSetup setup;
    private readonly SetupRefusal refusal;
    private readonly int joint;
    private readonly int nodeId;

    /// <summary>The SDO under way; negative while waiting to begin.</summary>
    private int step;

    private int cyclesOperational;

    public CanOpenStartup(ICanPort port, AxisSettings axis, int joint, SetupRefusal refusal)
    {
        this.port = port;
        this.refusal = refusal;
        this.joint = joint;
        setup = new CanOpenSetup(axis.CanOpen);
        nodeId = axis.NodeId;
    }

    public bool IsConfigured => step == setup.Count;

    /// <summary>The drives begin some cycles apart, which keeps their heartbeats apart too.</summary>
    private int StartDelay => 1 + 2 * joint;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Restart()
    {
        step = -StartDelay;
        IsOperational = false;
        HasDelivered = false;
        cyclesOperational = 0;
        refusal.Forget(joint);
    }

    /// <summary>True if an answer is due. A request that goes unanswered is sent again in the next cycle.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool Configure()
    {
        if (step >= 0)
        {
            port.Send(CiA.SdoRequest + nodeId, 8, setup.Head(step), setup.Data(step));
            return true;
        }

        step++;
        if (step == 0)
        {
            SendNmt(CiA.NmtPreOperational);
        }

        return false;
    }

    /// <summary>For each cycle of a configured drive. False once it has been operational for too long.</summary>
    public bool Start()
    {
        if (!IsOperational)
        {
            SendNmt(CiA.NmtStart);
        }
        else if (cyclesOperational < PatienceCycles)
        {
            cyclesOperational++;
        }

        return cyclesOperational < PatienceCycles;
    }

    /// <summary>Whether an SDO response answers the request that is under way.</summary>
    public bool Awaits(int head) => step >= 0 && !IsConfigured && setup.IsAnswer(step, head);

    /// <summary>Takes that answer. False if it is a refusal.</summary>
    public bool Proceed(int head, int value)
    {
        if (setup.Accepts(step, head, value))
        {
            step++;
            return true;
        }

        refusal.Note(joint, (head >> 8) & 0xFFFFFF, differs: (head & 0xFF) != CiA.Abort, value);
        return false;
    }

    private void SendNmt(int command) => port.Send(CiA.Nmt, 2, command | (nodeId << 8), 0);
}
