namespace DcrCbf.Control;

/// <summary>
/// The time until the observer has converged and every joint is inside its margin. The joints start at half speed with
/// a reserve against what is not estimated yet. A boundary that one starts beyond is moved to it, and creeps home.
/// </summary>
internal sealed class CautiousStart
{
    /// <summary>Whether the next step is still part of the start.</summary>
    public bool Active;

    /// <summary>Caution ends at this share of its start.</summary>
    private const float LeastCaution = 0.01f;

    private readonly GuardedJoint[] joints;
    private readonly float decay;
    private readonly int blindSteps;
    private float caution;
    private int blindStepsLeft;

    public CautiousStart(FilterSettings settings, GuardedJoint[] joints)
    {
        this.joints = joints;

        // The observer learns nothing until the first torque has acted; then the slowest joint's error falls faster than this decay.
        blindSteps = (int)(settings.Latency / settings.Period + 0.999f) + 1;
        for (int i = 0; i < 4; i++)
        {
            float own = 0.5f * (1f + settings.Joints[i].ObserverPole);
            decay = own > decay ? own : decay;
        }
    }

    /// <param name="position">Where the joints start.</param>
    /// <param name="unknown">The acceleration that a disturbance not yet estimated can cause there.</param>
    public void Restart(float[] position, float[] unknown)
    {
        Active = true;
        caution = 1f;
        blindStepsLeft = blindSteps;
        for (int i = 0; i < 4; i++)
        {
            GuardedJoint joint = joints[i];
            float q = position[i], lowest = joint.Lowest, highest = joint.Highest;
            joint.Uncertainty = unknown[i];
            joint.Unsure = unknown[i] > 0.5f * joint.Lambda2 * joint.SpeedLimit;
            joint.Lower = q < lowest ? q : lowest;
            joint.Upper = q > highest ? q : highest;
            joint.Displaced = q < lowest || q > highest;
        }
    }

    /// <summary>This step's caution, which falls from 1 to 0.</summary>
    public float Advance()
    {
        float care = caution;
        if (care == 0f)
        {
            Active = joints[0].Displaced || joints[1].Displaced || joints[2].Displaced || joints[3].Displaced;
        }
        else if (--blindStepsLeft <= 0)
        {
            caution = care * decay < LeastCaution ? 0f : care * decay;
        }

        return care;
    }
}
