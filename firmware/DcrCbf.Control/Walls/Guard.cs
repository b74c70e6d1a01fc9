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

    /// <summary>The same by the readings. It is that very point, unless the law plans on an estimate.</summary>
    public readonly Point MeasuredPlace;

    public Guard(GuardSettings settings, bool plansOnEstimate)
    {
        MeasuredPlace = plansOnEstimate ? new Point() : Place;
        Joint = settings.Joint;
        Centre = new Point(settings.Centre);
        Radius = settings.Radius;
        KeptRadius = settings.Radius + settings.Margin;
    }

    public void Locate(Sweep[] sweeps)
    {
        Locate(sweeps, Place, byReadings: false);
        if (MeasuredPlace != Place)
        {
            Locate(sweeps, MeasuredPlace, byReadings: true);
        }
    }

    private void Locate(Sweep[] sweeps, Point place, bool byReadings)
    {
        place.CopyFrom(Centre);
        for (int i = Joint; i >= 0; i--)
        {
            Placement placement = byReadings ? sweeps[i].Measured : sweeps[i].Present;
            placement.Move(place);
            sweeps[i].Mount.Move(place);
        }
    }
}
