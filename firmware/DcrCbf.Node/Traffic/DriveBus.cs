using System.Runtime.CompilerServices;
using DcrCbf.Node.Drives;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Sensors;
using DcrCbf.Node.Settings;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Node.Traffic;

/// <summary>
/// What the node sends to its drives. It asks one at a time and waits for the answer, so that one of the MCP2515's two
/// receive buffers stays free for a heartbeat or the host. The commands go out together and before any request: between
/// two of them the arm is out of balance, and a reading taken then would throw the observer of a light joint.
/// </summary>
internal sealed class DriveBus
{
    public const int NoJoint = -1;

    public readonly Drive[] Drives;

    private readonly Protocol protocol;
    private readonly ICanPort port;
    private readonly Inbox inbox;
    private readonly float[] command;

    /// <summary>Whether a cycle's commands wait here for the next exchange, which makes the latency exact.</summary>
    private readonly bool holdsCommands;

    private int statusJoint;

    /// <summary>From <see cref="EnableAll"/> until the first commands are due.</summary>
    private bool enabling;

    public DriveBus(
        NodeSettings settings,
        Protocol protocol,
        Drive[] drives,
        ICanPort port,
        Inbox inbox,
        float[] command
    )
    {
        Drives = drives;
        this.protocol = protocol;
        this.port = port;
        this.inbox = inbox;
        this.command = command;
        holdsCommands = settings.DelayTorque && !protocol.HoldsCommands;
    }

    /// <summary>
    /// Checks the port, sends the commands that were held back, and collects one reading from each drive.
    /// </summary>
    public CanHealth Exchange(bool drivesEnabled)
    {
        // No frame that has arrived already may pass for an answer.
        CanHealth health = port.Check();
        if (health != CanHealth.Quiet)
        {
            inbox.Drain();
            ShareOverflow(health);
        }

        foreach (Drive drive in Drives)
        {
            drive.Answered = false;
        }

        if (health >= CanHealth.BusOff)
        {
            return health;
        }

        protocol.Synchronise(port);
        if (holdsCommands && drivesEnabled)
        {
            SendCommands();
        }

        enabling = enabling && !drivesEnabled;
        CollectReadings(keepAlive: enabling);
        foreach (Drive drive in Drives)
        {
            drive.FollowUp();
        }

        return inbox.TakeHealth(health);
    }

    /// <summary>Hands over this cycle's commands.</summary>
    public void Command()
    {
        if (!holdsCommands)
        {
            SendCommands();
        }
    }

    /// <summary>Where the protocol needs it: our heartbeat, and the state of one drive in turn.</summary>
    public void Maintain()
    {
        if (protocol.NeedsUpkeep)
        {
            Maintain(Drives[statusJoint]);
            statusJoint = (statusJoint + 1) % JointCount;
        }
    }

    public void EnableAll()
    {
        enabling = true;
        foreach (Drive drive in Drives)
        {
            drive.Enable();
        }
    }

    public void RestartAll()
    {
        foreach (Drive drive in Drives)
        {
            drive.Restart();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public void StopAll()
    {
        // All are marked before any frame goes out, so that a port that throws leaves none to be polled as if it were
        // on.
        foreach (Drive drive in Drives)
        {
            if (drive.Phase == DrivePhase.Enabling || drive.Phase == DrivePhase.On)
            {
                drive.Phase = DrivePhase.Stopping;
            }
        }

        foreach (Drive drive in Drives)
        {
            if (drive.Phase == DrivePhase.Stopping)
            {
                drive.SendStop();
            }
        }

        if (protocol.HoldsCommands)
        {
            protocol.Synchronise(port);
        }
    }

    /// <summary>Stops the drives that move without the node.</summary>
    public void StopStrays()
    {
        foreach (Drive drive in Drives)
        {
            if (drive.Phase == DrivePhase.Calibrating || drive.Phase == DrivePhase.Borrowed)
            {
                drive.Phase = DrivePhase.Stopping;
            }
        }
    }

    /// <summary>The first joint whose drive is not in this phase, or <see cref="NoJoint"/>.</summary>
    public int FirstNotIn(DrivePhase phase)
    {
        for (int i = 0; i < JointCount; i++)
        {
            if (Drives[i].Phase != phase)
            {
                return i;
            }
        }

        return NoJoint;
    }

    private void ShareOverflow(CanHealth health)
    {
        if (health == CanHealth.Overflow)
        {
            foreach (Drive drive in Drives)
            {
                drive.NoteOverflow();
            }
        }
    }

    private void CollectReadings(bool keepAlive)
    {
        foreach (AngleSensor sensor in protocol.Sensors)
        {
            inbox.AwaitSample(sensor);
        }

        foreach (Drive drive in Drives)
        {
            if (keepAlive)
            {
                drive.KeepAlive();
            }

            if (drive.Request())
            {
                inbox.AwaitAnswer(drive);
            }
        }
    }

    private void SendCommands()
    {
        for (int i = 0; i < JointCount; i++)
        {
            if (Drives[i].Phase == DrivePhase.On)
            {
                Drives[i].SendCommand(command[i]);
            }
        }
    }

    private void Maintain(Drive drive)
    {
        drive.StatusAnswered = false;
        bool answerDue = drive.RequestStatus();
        protocol.SendHeartbeat(port);
        if (answerDue)
        {
            inbox.AwaitStatus(drive);
        }
    }
}
