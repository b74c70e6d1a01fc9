namespace DcrCbf.Control;

/// <summary>What the observer expects one joint's next measurement to be.</summary>
internal class Prediction
{
    public float Position, Velocity;
}
