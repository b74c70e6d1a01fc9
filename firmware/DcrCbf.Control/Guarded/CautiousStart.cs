using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// The time until the observer has converged, in which the barriers allow for what is not estimated yet.
/// </summary>
internal sealed class CautiousStart
{
    /// <summary>Whether this step is part of the start.</summary>
    public bool IsActive;

    /// <summary>This step's caution, which falls from 1 to 0.</summary>
    public float Caution;

    /// <summary>The start ends below this caution.</summary>
    private const float LeastCaution = 0.01f;

    /// <summary>The slowest observer's error falls faster than this.</summary>
    private readonly float decay;

    /// <summary>The observer learns nothing until the first torque has acted.</summary>
    private readonly int blindSteps;

    private int blindStepsLeft;

    public CautiousStart(FilterSettings settings)
    {
        blindSteps = (int)(settings.Latency / settings.Period + 0.999f) + 1;
        for (int i = 0; i < JointCount; i++)
        {
            decay = Scalar.Max(0.5f * (1f + settings.Joints[i].ObserverPole), decay);
        }
    }

    /// <summary>The share of its speed limit that a joint may use: half at first.</summary>
    public float SpeedShare => 1f - 0.5f * Caution;

    public void Restart()
    {
        IsActive = true;
        Caution = 1f;
        blindStepsLeft = blindSteps;
    }

    /// <summary>Begins a step.</summary>
    public void Advance()
    {
        if (!IsActive)
        {
            return;
        }

        if (blindStepsLeft > 0)
        {
            blindStepsLeft--;
            return;
        }

        Caution *= decay;
        IsActive = Caution >= LeastCaution;
    }
}
