namespace DcrCbf.Control.Guarded;

/// <summary>
/// By how much a velocity reading with the time constant τ falls short of the velocity: δ' = a − δ/τ, for the
/// acceleration a that the controller expects.
/// </summary>
internal sealed class ReadingLag
{
    /// <summary>τ/(τ + T): what a period leaves of the shortfall.</summary>
    private readonly float decay;

    private float shortfall;

    public ReadingLag(float timeConstant, float period) => decay = timeConstant / (timeConstant + period);

    private bool Exists => decay > 0f;

    public void Restart() => shortfall = 0f;

    public float VelocityOf(float reading) => Exists ? reading + shortfall : reading;

    public float ReadingOf(float velocity) => Exists ? velocity - shortfall : velocity;

    public void Advance(float velocityGained)
    {
        if (Exists)
        {
            shortfall = decay * (shortfall + velocityGained);
        }
    }
}
