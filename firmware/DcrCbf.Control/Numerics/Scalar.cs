namespace DcrCbf.Control;

/// <summary>Float32 functions that give the same bits on .NET and on nanoCLR.</summary>
/// <remarks>
/// On nanoCLR a value read through a pointer cast keeps its old type until it is stored in a variable. The compiler
/// drops a local that is read once, so each such local here is read twice. A test of the IL holds all firmware to this.
/// </remarks>
public static unsafe class Scalar
{
    private const int Magnitude = 0x7FFFFFFF;
    private const int InfinityBits = 0x7F800000;
    private const int SmallestNormalBits = 0x00800000;
    private const float Rounder = 12582912f;
    private const int RounderBits = 0x4B400000, LargestQuadrant = 1 << 14;

    /// <summary>Sine and cosine, to 2e-7 for angles up to 100 rad.</summary>
    /// <param name="angle">In rad. From about 25,700 rad on, and when not finite, both results are NaN.</param>
    /// <param name="sine">The sine.</param>
    /// <param name="cosine">The cosine.</param>
    public static void SinCos(float angle, out float sine, out float cosine)
    {
        // Adding 1.5·2²³ rounds to a whole number of quadrants, and leaves that number in the last bits.
        float x, xx = angle * 0.63661977f + Rounder;
        int quadrant = *(int*)&xx;
        if ((quadrant + LargestQuadrant & -2 * LargestQuadrant) != RounderBits)
        {
            sine = cosine = float.NaN;
            return;
        }

        // π/2 comes in two parts; the first has so few bits that its product is exact.
        x = angle - (xx -= Rounder) * 1.5703125f - xx * 4.8382679e-4f;

        // Least-squares polynomials on ±π/4.
        xx = x * x;
        x += x * xx * (-0.166666496f + xx * (0.00833192564f + xx * -0.000194894428f));
        xx = 1f + xx * (-0.499998886f + xx * (0.0416559362f + xx * -0.00135932019f));
        switch (quadrant & 3)
        {
            case 0: sine = x; cosine = xx; return;
            case 1: sine = xx; cosine = -x; return;
            case 2: sine = -x; cosine = -xx; return;
            default: sine = -xx; cosine = x; return;
        }
    }

    /// <summary>The square root to 4e-7 of its value; 0 for anything but a positive normal number.</summary>
    internal static float Sqrt(float x)
    {
        int bits = *(int*)&x;
        if ((uint)(bits - SmallestNormalBits) >= InfinityBits - SmallestNormalBits)
        {
            return 0f;
        }

        // Halving the exponent is right to 3.5 %, and each Heron step squares the error. The first is left doubled.
        bits = (bits >> 1) + 0x1FBB4F2E;
        float root = *(float*)&bits;
        root += x / root;
        return 0.25f * root + x / root;
    }

    /// <summary>1/√x to 4 %, by halving the negated exponent. Positive and finite for any finite x from 0 on.</summary>
    internal static float RoughInverseRoot(float x)
    {
        int bits = *(int*)&x;
        bits = 0x5F376400 - (bits >> 1);
        x = *(float*)&bits;
        return x;
    }

    /// <summary>By the bits, because on nanoCLR a comparison with NaN can be true.</summary>
    internal static bool IsFinite(float x)
    {
        int bits = *(int*)&x;
        return bits < InfinityBits && (bits & Magnitude) < InfinityBits;
    }

    internal static float Abs(float x) => x < 0f ? -x : x;

    internal static float Max(float x, float y) => x > y ? x : y;

    /// <summary>Limits a finite value to ±limit.</summary>
    internal static float Saturate(float x, float limit) => x > limit ? limit : x < -limit ? -limit : x;

    /// <summary>The nearest integer within ±limit. The clamp comes first: nanoCLR's conversion wraps around.</summary>
    internal static int Round(float x, float limit)
    {
        if (x < 0f)
        {
            return -(int)(x < -limit ? limit : 0.5f - x);
        }

        return (int)(x > limit ? limit : x + 0.5f);
    }
}
