using System.Runtime.CompilerServices;
using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Walls;

/// <summary>
/// Meets one row, Σ lever·growth ≤ clearance, by bounding the growth of each joint's sweep. Braking grows no sweep, so
/// any number of rows can be met together.
/// </summary>
internal sealed class Room
{
    /// <summary>In m/rad, or as a share. A lever below it is rounding.</summary>
    private const float LeastLever = 1e-5f;

    private readonly Sweep[] sweeps;
    private readonly float[] lever = Vector.Create();

    public Room(Sweep[] sweeps) => this.sweeps = sweeps;

    public void Keep(Approach approach, float boundary, bool isClosing)
    {
        Vector.Copy(approach.Lever, lever);
        Share(boundary - approach.Extent, isClosing);
    }

    /// <summary>Each joint may use an equal part of a clearance. A shortfall is made up with the least motion.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Share(float clearance, bool isClosing)
    {
        for (int i = 0; i < JointCount; i++)
        {
            float length = Scalar.Abs(lever[i]);
            if (length > LeastLever)
            {
                float growth =
                    clearance < 0f ? clearance * length / Vector.SquaredLength(lever) : clearance / JointCount / length;
                sweeps[i].Limit(lever[i], growth, isClosing);
            }
        }
    }
}
