namespace DcrCbf.Control;

/// <summary>
/// The paper's 12th-order extended state observer of (q, v, d) from q. It takes C·v + G at the measured state as a
/// known input, so its zero-order hold is that of a triple integrator and needs no matrix exponential.
/// </summary>
internal sealed class PositionObserver
{
    private readonly float period;
    private readonly Prediction[] expected;
    private readonly float[] disturbance;
    private readonly float[] positionGain = new float[4], velocityGain = new float[4], disturbanceGain = new float[4];
    private readonly float[] innovation = new float[4], correction = new float[4], acceleration = new float[4];

    /// <summary>
    /// What rounding q̂ to float32 left out. The gain from q̂ to d̂ is so high that this would be as much noise as the sensor's.
    /// </summary>
    private readonly float[] remainder = new float[4];

    /// <summary>The two state arrays belong to the caller.</summary>
    public PositionObserver(FilterSettings settings, Prediction[] expected, float[] disturbance)
    {
        period = settings.Period;
        this.expected = expected;
        this.disturbance = disturbance;
        for (int i = 0; i < 4; i++)
        {
            expected[i] = new Prediction();

            // With w = z − 1 the error obeys w³ + l₁·w² + (T·l₂ + T²·l₃/2)·w + T²·l₃, to be matched to (w + r)³.
            float r = 1f - settings.Joints[i].ObserverPole;
            positionGain[i] = 3f * r;
            velocityGain[i] = r * r * (3f - 0.5f * r) / period;
            disturbanceGain[i] = r * r * r / (period * period);
        }
    }

    public void Restart() => remainder[0] = remainder[1] = remainder[2] = remainder[3] = 0f;

    /// <summary>d̂ += M·l₃·(q − q̂), where the caller chooses the M of the gain.</summary>
    public void Correct(float[] measured, float[] gainMass)
    {
        float[] change = correction, estimate = disturbance;
        for (int i = 0; i < 4; i++)
        {
            change[i] = disturbanceGain[i] * (innovation[i] = measured[i] - expected[i].Position - remainder[i]);
        }

        Symmetric4.Multiply(gainMass, change, change);
        estimate[0] += change[0];
        estimate[1] += change[1];
        estimate[2] += change[2];
        estimate[3] += change[3];
    }

    /// <summary>Moves q̂ and v̂ to the next sample. As in the paper's predictor form, they see d̂ from before the correction.</summary>
    public void Advance(float[] inverseMass, float[] torque, float[] bias)
    {
        float[] a = acceleration;
        for (int i = 0; i < 4; i++)
        {
            a[i] = torque[i] - bias[i] + (disturbance[i] - correction[i]);
        }

        Symmetric4.Multiply(inverseMass, a, a);
        float t = period;
        for (int i = 0; i < 4; i++)
        {
            Prediction next = expected[i];
            float error = innovation[i], gained = t * a[i], speed = next.Velocity, from = next.Position;
            float moved = t * (speed + 0.5f * gained) + positionGain[i] * error + remainder[i];
            remainder[i] = moved - ((next.Position = from + moved) - from);
            next.Velocity = speed + gained + velocityGain[i] * error;
        }
    }
}
