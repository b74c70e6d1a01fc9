using DcrCbf.Control;
using DcrCbf.Control.Walls;
using DcrCbf.Node.Host;
using DcrCbf.Node.Status;

namespace DcrCbf.Node.Supervision;

/// <summary>Watches the walls in every phase, and sets them as the host asks.</summary>
internal sealed class WallKeeper
{
    private readonly Enclosure enclosure;
    private readonly HostReceiver host;
    private readonly Sequencer sequencer;
    private readonly JointReadings readings;
    private readonly bool[] staysClosing;

    /// <summary>Whether the walls have seen where the arm is in this cycle.</summary>
    public bool KnowsPose;

    public WallKeeper(Enclosure enclosure, HostReceiver host, Sequencer sequencer, JointReadings readings)
    {
        this.enclosure = enclosure;
        this.host = host;
        this.sequencer = sequencer;
        this.readings = readings;
        staysClosing = new bool[enclosure.Walls.Length];
    }

    private bool TrustsReadings => sequencer.Fault < FaultCode.SilentJoint;

    /// <summary>Comes after the supervisor's step. Where that has not run the law, the walls still need the pose.</summary>
    public void Watch()
    {
        if (sequencer.Controlling && !sequencer.AwaitingBrakes && enclosure.IsReached())
        {
            sequencer.Raise(FaultCode.WallReached);
        }
        else if (
            !enclosure.HasSeenPose
            && sequencer.Phase != Phase.Boot
            && !sequencer.DrivesEnabled
            && readings.Complete
        )
        {
            ShowPose();
        }

        KnowsPose = enclosure.HasSeenPose;
        enclosure.HasSeenPose = false;
    }

    /// <summary>Comes last in a cycle, so that an answer tells how the next step has fared with the new setting.</summary>
    public void Obey()
    {
        foreach (WallRequest request in host.Walls.All)
        {
            if (request.IsPending)
            {
                request.IsPending = false;
                request.Answer = Obey(request);
                request.AnsweredCounter = request.Counter;
                request.IsAnswerDue = true;
                host.Rejected += request.Answer == WallAnswer.Taken ? 0 : 1;
            }
        }
    }

    /// <summary>A wall that is closing does not come to hold by readings that may be wrong.</summary>
    private void ShowPose()
    {
        for (int i = 0; i < staysClosing.Length; i++)
        {
            staysClosing[i] = enclosure.Walls[i].IsClosing && !TrustsReadings;
        }

        enclosure.Restart(readings.Position);
        for (int i = 0; i < staysClosing.Length; i++)
        {
            enclosure.Walls[i].IsClosing |= staysClosing[i];
        }
    }

    private WallAnswer Obey(WallRequest request)
    {
        Wall wall = request.Wall;
        if (request.Action == WallAction.Release)
        {
            return Release(wall);
        }

        bool teaches = request.Action == WallAction.Teach;
        if (teaches && !(KnowsPose && TrustsReadings))
        {
            return WallAnswer.NoReadings;
        }

        float value = teaches ? AsReported(wall.Sign * wall.Extent) : request.Value;
        return wall.Set(wall.Sign * value) ? WallAnswer.Taken : WallAnswer.TooLoose;
    }

    /// <summary>On the message's grid, so that a host can set the very same again after a reset.</summary>
    private static float AsReported(float value) =>
        Scalar.Round(value / HostProtocol.WallStep, HostProtocol.MostWallSteps) * HostProtocol.WallStep;

    private static WallAnswer Release(Wall wall)
    {
        if (wall.IsRequired)
        {
            return WallAnswer.Required;
        }

        wall.Release();
        return WallAnswer.Taken;
    }
}
