using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Guarded;

/// <summary>
/// How much room the torques that are set aside for C·v have left. A fast joint can use up another's.
/// </summary>
internal sealed class CouplingBudget
{
    /// <summary>Whether the fullest budget is full enough to restrain the speeds.</summary>
    public bool IsLoaded;

    /// <summary>Of the fullest budget, while it is loaded: 0 when it is full, and negative beyond.</summary>
    public float Headroom;

    private const float LeastLoad = 0.25f;

    /// <summary>0 for a joint without a budget.</summary>
    private readonly float[] inverseBudget = Vector.Create();

    public CouplingBudget(FilterSettings settings)
    {
        for (int i = 0; i < JointCount; i++)
        {
            float budget = settings.Joints[i].CouplingBudget;
            inverseBudget[i] = budget > 0f ? 1f / budget : 0f;
        }
    }

    public void Measure(float[] coupling)
    {
        float load = LeastLoad;
        for (int i = 0; i < JointCount; i++)
        {
            if (inverseBudget[i] > 0f)
            {
                load = Scalar.Max(Scalar.Abs(inverseBudget[i] * coupling[i]), load);
            }
        }

        IsLoaded = load > LeastLoad;
        Headroom = load > 1f ? 2f - 2f * load : (1f - load) / load;
    }
}
