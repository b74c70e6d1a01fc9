using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Walls;

/// <summary>The arm as all walls see it, and the tools that they take turns with.</summary>
internal sealed class Geometry
{
    public readonly Sweep[] Sweeps = new Sweep[JointCount];
    public readonly Guard[] Guards;
    public readonly ApproachSearch Search;
    public readonly Room Room;
    public readonly Deflector Deflector;

    public Geometry(FilterSettings settings)
    {
        SiteSettings site = settings.Site;
        bool plansOnEstimate = settings.Command != DriveCommand.Torque;
        for (int i = 0; i < JointCount; i++)
        {
            Sweeps[i] = new Sweep(site.Frames[i], settings.Joints[i].Margin, plansOnEstimate);
        }

        Guards = new Guard[site.Guards.Length];
        for (int i = 0; i < Guards.Length; i++)
        {
            Guards[i] = new Guard(site.Guards[i], plansOnEstimate);
        }

        Search = new ApproachSearch(Sweeps);
        Room = new Room(Sweeps);
        Deflector = new Deflector(settings, Sweeps);
    }

    /// <summary>Begins a step, once the sweeps are set.</summary>
    public void Open()
    {
        foreach (Sweep sweep in Sweeps)
        {
            sweep.Open();
        }

        foreach (Guard guard in Guards)
        {
            guard.Locate(Sweeps);
        }
    }

    /// <summary>Ends a step, once every wall has narrowed the joints' room.</summary>
    public void Settle()
    {
        foreach (Sweep sweep in Sweeps)
        {
            sweep.Settle();
        }
    }
}
