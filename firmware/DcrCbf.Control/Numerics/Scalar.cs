namespace DcrCbf.Control;

/// <summary>Float32 functions that give the same bits on .NET and on nanoCLR.</summary>
public static unsafe class Scalar
{
    /// <summary>Stands for no bound. Finite, so that it survives scaling and sums.</summary>
    internal const float Unbounded = 1e20f;

    /// <summary>Added to a divisor that cannot be negative, because nanoCLR throws on a division by zero.</summary>
    internal const float DivisorGuard = 1e-30f;

    private const int MagnitudeBits = 0x7FFFFFFF;
    private const int InfinityBits = 0x7F800000;
    private const int SmallestNormalBits = 0x00800000;

    /// <summary>1.5·2²³. Adding it rounds to a whole number, and leaves that number in the last bits.</summary>
    private const float Rounder = 12582912f;

    private const int RounderBits = 0x4B400000;
    private const int MostQuadrants = 1 << 14;
    private const float QuadrantsPerRadian = 0.63661977f;

    /// <summary>π/2 in two parts. The first has so few bits that its product with the quadrants is exact.</summary>
    private const float QuadrantHead = 1.5703125f;

    private const float QuadrantTail = 4.8382679e-4f;

    /// <summary>Sine and cosine, to 2e-7 for angles up to 100 rad.</summary>
    /// <param name="angle">In rad. From about 25,700 rad on, and when not finite, both results are NaN.</param>
    /// <param name="sine">The sine.</param>
    /// <param name="cosine">The cosine.</param>
    public static void SinCos(float angle, out float sine, out float cosine)
    {
        float rounded = angle * QuadrantsPerRadian + Rounder;
        int quadrant = ToBits(rounded);
        if (((quadrant + MostQuadrants) & (-2 * MostQuadrants)) != RounderBits)
        {
            sine = float.NaN;
            cosine = float.NaN;
            return;
        }

        float quadrants = rounded - Rounder;
        float rest = angle - quadrants * QuadrantHead - quadrants * QuadrantTail;

        // Least-squares polynomials on ±π/4.
        float square = rest * rest;
        float restSine = rest + rest * square * (-0.166666496f + square * (0.00833192564f + square * -0.000194894428f));
        float restCosine = 1f + square * (-0.499998886f + square * (0.0416559362f + square * -0.00135932019f));
        if ((quadrant & 1) == 0)
        {
            sine = restSine;
            cosine = restCosine;
        }
        else
        {
            sine = restCosine;
            cosine = -restSine;
        }

        if ((quadrant & 2) != 0)
        {
            sine = -sine;
            cosine = -cosine;
        }
    }

    /// <summary>The square root to 4e-7 of its value; 0 for anything but a positive normal number.</summary>
    internal static float Sqrt(float x)
    {
        int bits = ToBits(x);
        if ((uint)(bits - SmallestNormalBits) >= InfinityBits - SmallestNormalBits)
        {
            return 0f;
        }

        // Halving the exponent is right to 3.5 %, and each of the two Heron steps squares the error.
        float guess = FromBits((bits >> 1) + 0x1FBB4F2E);
        float twiceBetter = guess + x / guess;
        return 0.25f * twiceBetter + x / twiceBetter;
    }

    /// <summary>1/√x to 4 %, by halving the negated exponent. Positive and finite for any finite x from 0 on.</summary>
    internal static float RoughInverseRoot(float x) => FromBits(0x5F376400 - (ToBits(x) >> 1));

    /// <summary>By the bits, because on nanoCLR a comparison with NaN can be true.</summary>
    internal static bool IsFinite(float x) => (ToBits(x) & MagnitudeBits) < InfinityBits;

    /// <summary>
    /// Whether x lies strictly between the two. False for NaN, on nanoCLR too, which fails one of the tests.
    /// </summary>
    internal static bool IsBetween(float x, float lower, float upper) => x > lower && x < upper;

    /// <summary>Whether |x| is above the limit, for an x that is a number.</summary>
    internal static bool Exceeds(float x, float limit) => x > limit || x < -limit;

    internal static float Abs(float x) => x < 0f ? -x : x;

    internal static float Min(float x, float y) => x < y ? x : y;

    internal static float Max(float x, float y) => x > y ? x : y;

    /// <summary>The nearest value to a finite x within the bounds.</summary>
    internal static float Clamp(float x, float lower, float upper)
    {
        if (x > upper)
        {
            return upper;
        }

        return x < lower ? lower : x;
    }

    internal static float Saturate(float x, float limit) => Clamp(x, -limit, limit);

    /// <summary>The nearest integer within ±limit. The clamp comes first: nanoCLR's conversion wraps around.</summary>
    internal static int Round(float x, float limit)
    {
        if (x < 0f)
        {
            return -(int)(x < -limit ? limit : 0.5f - x);
        }

        return (int)(x > limit ? limit : x + 0.5f);
    }

    internal static int ToBits(float value)
    {
        int bits = *(int*)&value;
        KeepVariable(&bits);
        return bits;
    }

    internal static float FromBits(int bits)
    {
        float value = *(float*)&bits;
        KeepVariable(&value);
        return value;
    }

    /// <summary>
    /// On nanoCLR a value read through a pointer cast keeps its old type until it is stored in a variable. Passing the
    /// variable's address keeps the C# compiler from optimising that store away.
    /// </summary>
    private static void KeepVariable(void* address) => _ = address;
}
