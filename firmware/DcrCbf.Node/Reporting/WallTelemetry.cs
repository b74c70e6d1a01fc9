using System.Runtime.CompilerServices;
using DcrCbf.Control;
using DcrCbf.Control.Walls;
using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;
using DcrCbf.Node.Supervision;

namespace DcrCbf.Node.Reporting;

/// <summary>Reports the walls in turn, and an answer to the host out of turn. docs/can.md has the layout.</summary>
internal sealed class WallTelemetry
{
    private const int NoWall = -1;
    private const int MostDistance = (1 << 19) - 1;

    private readonly int id;
    private readonly ICanPort port;
    private readonly WallRequest[] requests;
    private readonly WallKeeper keeper;
    private int turn;

    public WallTelemetry(NodeSettings settings, ICanPort port, WallRequests requests, WallKeeper keeper)
    {
        id = settings.HostBaseId + HostProtocol.WallStatus;
        this.port = port;
        this.requests = requests.All;
        this.keeper = keeper;
    }

    /// <summary>At most one frame.</summary>
    public void Send(bool isDue)
    {
        int wall = FirstAnswerDue();
        if (wall == NoWall && isDue)
        {
            wall = turn;
            turn = (turn + 1) % requests.Length;
        }

        if (wall != NoWall)
        {
            SendStatus(wall);
        }
    }

    private static int Flag(bool value) => value ? 1 : 0;

    private static WallState StateOf(Wall wall)
    {
        if (!wall.IsOn)
        {
            return WallState.Off;
        }

        return wall.IsClosing ? WallState.Closing : WallState.Holding;
    }

    private int FirstAnswerDue()
    {
        for (int i = 0; i < requests.Length; i++)
        {
            if (requests[i].IsAnswerDue)
            {
                return i;
            }
        }

        return NoWall;
    }

    /// <summary>Of those that hold the arm back, the nearest.</summary>
    private int ActiveWall()
    {
        int active = NoWall;
        float least = Scalar.Unbounded;
        for (int i = 0; i < requests.Length; i++)
        {
            Wall wall = requests[i].Wall;
            if (wall.IsActive && wall.Distance < least)
            {
                active = i;
                least = wall.Distance;
            }
        }

        return active;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void SendStatus(int index)
    {
        WallRequest request = requests[index];
        Wall wall = request.Wall;
        request.IsAnswerDue = false;
        int value = Scalar.Round(wall.Sign * wall.Offset / HostProtocol.WallStep, HostProtocol.MostWallSteps);
        int flags = (int)StateOf(wall) | (Flag(wall.IsSetByHost) << 2) | (Flag(request.IsAwaited) << 3);
        int distance = keeper.KnowsPose
            ? Scalar.Round(wall.Distance / HostProtocol.WallDistanceStep, MostDistance)
            : HostProtocol.UnknownDistance;
        int answer = (int)request.Answer | (request.AnsweredCounter << 4);
        int active = keeper.KnowsPose ? ActiveWall() : NoWall;
        int low = (value & 0xFFFFFF) | (index << 24) | (flags << 28);
        port.Send(id, 8, low, (distance & 0xFFFFF) | (answer << 20) | ((active + 1) << 28));
    }
}
