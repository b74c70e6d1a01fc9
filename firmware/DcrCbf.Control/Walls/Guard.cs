using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Walls;

/// <summary>A ball on the arm.</summary>
internal sealed class Guard
{
    /// <summary>The last joint that moves it.</summary>
    public readonly int Joint;

    /// <summary>In that joint's frame.</summary>
    public readonly Point Centre;

    public readonly float Radius;

    /// <summary>With its margin.</summary>
    public readonly float KeptRadius;

    /// <summary>Where the centre is now, in the root link's frame.</summary>
    public readonly Point Place = new Point();

    public Guard(GuardSettings settings)
    {
        Joint = settings.Joint;
        Centre = new Point(settings.Centre);
        Radius = settings.Radius;
        KeptRadius = settings.Radius + settings.Margin;
    }

    public void Locate(Sweep[] sweeps)
    {
        Place.CopyFrom(Centre);
        for (int i = Joint; i >= 0; i--)
        {
            sweeps[i].Present.Move(Place);
            sweeps[i].Mount.Move(Place);
        }
    }
}
