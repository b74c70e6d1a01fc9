using DcrCbf.Control.Walls;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Speeds;

/// <summary>Tells the walls how far the joints that take a speed can coast.</summary>
internal sealed class SpeedWalls
{
    private readonly Enclosure enclosure;
    private readonly Coasting[] coasting = new Coasting[JointCount];

    public SpeedWalls(FilterSettings settings, Enclosure enclosure, SpeedObserver[] observers)
    {
        this.enclosure = enclosure;
        for (int i = 0; i < JointCount; i++)
        {
            coasting[i] = new Coasting(settings.Joints[i], settings.Period, observers[i], enclosure.Sweeps[i]);
        }
    }

    public void Restart()
    {
        foreach (Coasting joint in coasting)
        {
            joint.Restart();
        }
    }

    public void Keep(float[] position)
    {
        for (int i = 0; i < JointCount; i++)
        {
            coasting[i].Describe(position[i]);
        }

        enclosure.Keep();
    }

    public void Follow(float[] command)
    {
        for (int i = 0; i < JointCount; i++)
        {
            coasting[i].Follow(command[i]);
        }
    }
}
