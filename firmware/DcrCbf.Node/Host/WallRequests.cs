using System.Runtime.CompilerServices;
using DcrCbf.Control.Walls;

namespace DcrCbf.Node.Host;

/// <summary>Decodes the host's commands to the walls.</summary>
internal sealed class WallRequests
{
    public readonly WallRequest[] All;

    public WallRequests(Enclosure enclosure)
    {
        All = new WallRequest[enclosure.Walls.Length];
        for (int i = 0; i < All.Length; i++)
        {
            All[i] = new WallRequest(enclosure.Walls[i]);
        }
    }

    /// <summary>False for an unknown wall or action.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool Take(int low, int high)
    {
        int wall = (low >> 24) & 15;
        int action = (low >> 28) & 15;
        if (wall >= All.Length || action < (int)WallAction.Set || action > (int)WallAction.Release)
        {
            return false;
        }

        WallRequest request = All[wall];
        request.IsPending = true;
        request.Action = (WallAction)action;
        request.Value = HostProtocol.Signal(low, high, 0, 24) * HostProtocol.WallStep;
        request.Counter = (high & HostProtocol.CounterBits) >> 20;
        return true;
    }

    public bool AnyAwaited()
    {
        foreach (WallRequest request in All)
        {
            if (request.IsAwaited)
            {
                return true;
            }
        }

        return false;
    }
}
