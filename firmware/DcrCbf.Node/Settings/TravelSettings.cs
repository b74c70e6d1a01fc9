namespace DcrCbf.Node.Settings;

/// <summary>How far a joint that takes a speed can travel in one cycle, given its commands. Travels are in rad.</summary>
public sealed class TravelSettings
{
    /// <summary>For each rad/s of command.</summary>
    public float MostPerCommand;

    /// <summary>Once the command has fallen, that travel falls by this share each cycle, but by no more than Slowing.</summary>
    public float Fade;

    public float Slowing;

    /// <summary>What leaks and noise add.</summary>
    public float Creep;

    /// <summary>A joint that has gone this much further is not following its commands.</summary>
    public float Tolerance;

    /// <summary>A reading that repeats this often, straight after such a travel, is frozen. No load stops so dead.</summary>
    public int FrozenCycles;

    public float AbruptTravel;

    /// <summary>So is one that repeats while the joint is sent this far each way. A stall blocks one way only.</summary>
    public float BlockedTravel;
}
