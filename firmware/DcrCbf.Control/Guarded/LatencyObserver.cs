namespace DcrCbf.Control;

/// <summary>
/// One joint's share of the guarded profile's extended state observer, and its prediction over the latency.
/// It remembers each torque still on its way as the acceleration that it is expected to cause, so it needs no M⁻¹,
/// and it corrects from the measured velocity, which shows a disturbance one integration sooner than the position.
/// </summary>
internal sealed class LatencyObserver
{
    /// <summary>The state expected when this step's torque begins to act.</summary>
    public float LeadPosition, LeadVelocity;

    private readonly float period, halfPeriod, residualShare, disturbanceGain;

    /// <summary>For how much of the coming period the oldest torque still acts, in s.</summary>
    private readonly float oldestTime;

    /// <summary>The accelerations after the oldest, one period each; null for a latency of up to one period.</summary>
    private readonly float[] queued;

    private float oldest;
    private float residual;

    public LatencyObserver(float period, float latency, float pole)
    {
        this.period = period;
        halfPeriod = 0.5f * period;

        // A double pole p for (v, d): the velocity gain is 1 − p² and the disturbance gain (1 − p)²/T.
        residualShare = pole * pole;
        disturbanceGain = (1f - pole) * (1f - pole) / period;

        int wholePeriods = (int)(latency / period - 1e-3f);
        oldestTime = latency - wholePeriods * period;
        queued = wholePeriods > 0 ? new float[wholePeriods] : null;
    }

    public void Restart()
    {
        oldest = 0f;
        for (int i = 0; queued != null && i < queued.Length; i++)
        {
            queued[i] = 0f;
        }
    }

    /// <summary>Takes a measurement and returns the change in the disturbance's acceleration.</summary>
    public float Correct(float position, float velocity, float expectedVelocity)
    {
        float innovation = velocity - expectedVelocity;
        float correction = disturbanceGain * innovation;
        residual = residualShare * innovation;

        float time = oldestTime;
        float lead = velocity + time * (oldest += correction);
        position += 0.5f * time * (velocity + lead);
        float[] later = queued;
        if (later != null)
        {
            for (int i = 0; i < later.Length; i++)
            {
                velocity = lead;
                lead += period * (later[i] += correction);
                position += halfPeriod * (velocity + lead);
            }
        }

        LeadPosition = position;
        LeadVelocity = lead;
        return correction;
    }

    /// <summary>Queues the acceleration of this step's torque, after saturation, and returns v̂ for the next sample.</summary>
    public float Advance(float velocity, float acceleration)
    {
        float next = acceleration, time = oldestTime;
        float[] later = queued;
        if (later != null)
        {
            next = later[0];
            for (int i = 1; i < later.Length; i++)
            {
                later[i - 1] = later[i];
            }

            later[later.Length - 1] = acceleration;
        }

        velocity += time * oldest + (period - time) * next - residual;
        oldest = next;
        return velocity;
    }
}
