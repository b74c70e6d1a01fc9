using DcrCbf.Control.Laws;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// Carries one joint over the latency, through the torques on their way, each as the acceleration that it causes.
/// </summary>
internal sealed class Predictor
{
    /// <summary>The state at which this step's torque begins to act.</summary>
    public readonly JointState Predicted = new JointState();

    private readonly Delay delay;

    /// <summary>The accelerations on their way, the oldest first.</summary>
    private readonly float[] pending;

    /// <summary>The velocity at which the oldest torque ends.</summary>
    private float handoverVelocity;

    public Predictor(Delay delay)
    {
        this.delay = delay;
        pending = new float[delay.QueuedTorques + 1];
    }

    /// <summary>
    /// The position halfway through the period of this step's torque, where the model fits that period best.
    /// </summary>
    public float MidPosition => Predicted.Position + 0.5f * delay.Period * Predicted.Velocity;

    public void Restart()
    {
        for (int i = 0; i < pending.Length; i++)
        {
            pending[i] = 0f;
        }
    }

    /// <summary>
    /// Moves a measurement on. The correction is what the pending torques did not know of the disturbance.
    /// </summary>
    public void Advance(JointState measured, float correction)
    {
        Predicted.Set(measured.Position, measured.Velocity);
        Coast(pending[0] + correction, delay.OldestTime);
        handoverVelocity = Predicted.Velocity;
        for (int i = 1; i < pending.Length; i++)
        {
            pending[i] += correction;
            Coast(pending[i], delay.Period);
        }
    }

    /// <summary>
    /// Queues this step's acceleration, and returns the velocity that is reached at the next measurement.
    /// </summary>
    public float Push(float acceleration)
    {
        for (int i = 1; i < pending.Length; i++)
        {
            pending[i - 1] = pending[i];
        }

        pending[pending.Length - 1] = acceleration;
        return delay.NextTime == 0f ? handoverVelocity : handoverVelocity + delay.NextTime * pending[0];
    }

    private void Coast(float acceleration, float time)
    {
        float velocity = Predicted.Velocity + time * acceleration;
        Predicted.Set(Predicted.Position + 0.5f * time * (Predicted.Velocity + velocity), velocity);
    }
}
