using DcrCbf.Node.Can;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Sensors;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Drives;

/// <summary>What a drive protocol decides for all of its drives together.</summary>
internal abstract class Protocol
{
    /// <summary>Those that are stations of their own. None where the drives read their joints.</summary>
    public AngleSensor[] Sensors { get; protected set; } = new AngleSensor[0];

    /// <summary>The identifier bits that name a drive.</summary>
    public abstract int NodeBits { get; }

    /// <summary>The identifier bits in which the frames that the node needs from one drive differ.</summary>
    public abstract int MessageBits { get; }

    /// <summary>Whether a drive itself holds a command back until <see cref="Synchronise"/>.</summary>
    public virtual bool HoldsCommands => false;

    /// <summary>Whether the drives need the node's heartbeat, and are asked for their state.</summary>
    public virtual bool NeedsUpkeep => false;

    /// <summary>What a drive has refused of its set-up. Null where the protocol has none.</summary>
    public virtual SetupRefusal Refusal => null;

    /// <summary>The identifier of a joint's readings.</summary>
    public abstract int FeedbackId(int joint);

    public abstract Drive CreateDrive(ICanPort port, int joint);

    /// <summary>Makes all drives sample, and act on the commands that they hold.</summary>
    public virtual void Synchronise(ICanPort port) { }

    public virtual void SendHeartbeat(ICanPort port) { }

    /// <summary>Sees each frame that is not the host's, for those that concern no single drive.</summary>
    public virtual void Overhear(CanFrame frame) { }

    /// <summary>The frames that the port must let through, given the host's identifiers.</summary>
    public virtual AcceptanceFilter Wanted(int hostId, int hostBits)
    {
        int varyingBits = hostBits | MessageBits;
        for (int i = 1; i < JointCount; i++)
        {
            varyingBits |= FeedbackId(i) ^ FeedbackId(0);
        }

        return new AcceptanceFilter(FeedbackId(0), hostId, varyingBits);
    }
}
