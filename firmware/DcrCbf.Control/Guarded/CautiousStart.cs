namespace DcrCbf.Control;

/// <summary>
/// One joint's barriers until the observer has converged and the joint is inside its margin. It starts at half speed
/// with a reserve against what is not estimated yet. A boundary that it starts beyond is moved to it, and creeps home.
/// </summary>
internal sealed class CautiousStart
{
    /// <summary>The boundaries for this step.</summary>
    public float Lower, Upper;

    /// <summary>The share of the speed limit for this step, and the acceleration to keep in reserve.</summary>
    public float SpeedShare, Reserve;

    /// <summary>Caution ends at this share of its start.</summary>
    private const float LeastCaution = 0.01f;

    private readonly float lowest, highest, returnStep, decay;
    private readonly int blindSteps;
    private float caution, uncertainty;
    private int blindStepsLeft;

    public CautiousStart(FilterSettings settings, JointSettings joint)
    {
        lowest = joint.Continuous ? -ConstraintSet.Unbounded : joint.Lower + joint.Margin;
        highest = joint.Continuous ? ConstraintSet.Unbounded : joint.Upper - joint.Margin;
        returnStep = joint.ReturnSpeed * settings.Period;

        // The observer learns nothing until the first torque has acted; then the slowest joint's error falls faster than this decay.
        blindSteps = (int)(settings.Latency / settings.Period + 0.999f) + 1;
        for (int i = 0; i < 4; i++)
        {
            float own = 0.5f * (1f + settings.Joints[i].ObserverPole);
            decay = own > decay ? own : decay;
        }
    }

    /// <param name="position">Where the joint starts.</param>
    /// <param name="unknown">The acceleration that a disturbance not yet estimated can cause there.</param>
    public void Restart(float position, float unknown)
    {
        uncertainty = unknown;
        caution = 1f;
        blindStepsLeft = blindSteps;
        Lower = position < lowest ? position : lowest;
        Upper = position > highest ? position : highest;
    }

    /// <summary>Sets the figures for a step at this position. False once they are those of ordinary running.</summary>
    public bool Advance(float position)
    {
        // A displaced boundary also follows the joint where that moves inward faster.
        float low = Lower, high = Upper, care = caution;
        bool displaced = false;
        if (low < lowest)
        {
            low = low + returnStep > position ? low + returnStep : position;
            Lower = (displaced = low < lowest) ? low : lowest;
        }
        else if (high > highest)
        {
            high = high - returnStep < position ? high - returnStep : position;
            Upper = (displaced = high > highest) ? high : highest;
        }

        SpeedShare = 1f - 0.5f * care;
        Reserve = care * uncertainty;
        if (care > 0f && --blindStepsLeft <= 0)
        {
            caution = care * decay < LeastCaution ? 0f : care * decay;
        }

        return displaced || care > 0f;
    }
}
