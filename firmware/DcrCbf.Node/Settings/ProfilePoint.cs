namespace DcrCbf.Node.Settings;

/// <summary>Where one straight piece of a cylinder's speed profile begins.</summary>
public sealed class ProfilePoint
{
    public float Position;
    public float Factor;
    public float Slope;
}
