using DcrCbf.Control.Laws;
using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Paper;

/// <summary>
/// The paper's 12th-order extended state observer of (q, v, d) from q. It takes C·v + G at the measured state as a
/// known input, so its zero-order hold is that of a triple integrator and needs no matrix exponential.
/// </summary>
internal sealed class PositionObserver
{
    private readonly float period;
    private readonly JointState[] expected;
    private readonly float[] estimate;
    private readonly float[] positionGain = Vector.Create();
    private readonly float[] velocityGain = Vector.Create();
    private readonly float[] disturbanceGain = Vector.Create();

    /// <summary>q − q̂.</summary>
    private readonly float[] surprise = Vector.Create();

    private readonly float[] accelerationCorrection = Vector.Create();
    private readonly float[] torqueCorrection = Vector.Create();
    private readonly float[] netTorque = Vector.Create();
    private readonly float[] acceleration = Vector.Create();

    /// <summary>
    /// What rounding q̂ left out. The gain from q̂ to d̂ is so high that this would be as much noise as the sensor's.
    /// </summary>
    private readonly float[] remainder = Vector.Create();

    /// <summary>The expected state (q̂, v̂) and the estimate d̂ belong to the caller.</summary>
    public PositionObserver(FilterSettings settings, JointState[] expected, float[] estimate)
    {
        period = settings.Period;
        this.expected = expected;
        this.estimate = estimate;
        for (int i = 0; i < JointCount; i++)
        {
            // With w = z − 1 the error obeys w³ + l₁·w² + (T·l₂ + T²·l₃/2)·w + T²·l₃, to be matched to (w + r)³.
            float r = 1f - settings.Joints[i].ObserverPole;
            positionGain[i] = 3f * r;
            velocityGain[i] = r * r * (3f - 0.5f * r) / period;
            disturbanceGain[i] = r * r * r / (period * period);
        }
    }

    public void Restart() => Vector.Clear(remainder);

    /// <summary>d̂ += M·l₃·(q − q̂), where the caller chooses the M of the gain.</summary>
    public void Correct(float[] position, float[] gainMass)
    {
        for (int i = 0; i < JointCount; i++)
        {
            surprise[i] = position[i] - expected[i].Position - remainder[i];
            accelerationCorrection[i] = disturbanceGain[i] * surprise[i];
        }

        Symmetric.Multiply(gainMass, accelerationCorrection, torqueCorrection);
        Vector.Add(estimate, torqueCorrection, estimate);
    }

    /// <summary>
    /// Moves q̂ and v̂ to the next sample. As in the paper's predictor form, they see d̂ from before the correction.
    /// </summary>
    public void Advance(float[] inverseMass, float[] torque, float[] bias)
    {
        for (int i = 0; i < JointCount; i++)
        {
            netTorque[i] = torque[i] - bias[i] + (estimate[i] - torqueCorrection[i]);
        }

        Symmetric.Multiply(inverseMass, netTorque, acceleration);
        for (int i = 0; i < JointCount; i++)
        {
            JointState state = expected[i];
            float gained = period * acceleration[i];
            float moved = period * (state.Velocity + 0.5f * gained) + positionGain[i] * surprise[i] + remainder[i];
            float nextPosition = state.Position + moved;
            remainder[i] = moved - (nextPosition - state.Position);
            state.Set(nextPosition, state.Velocity + gained + velocityGain[i] * surprise[i]);
        }
    }
}
