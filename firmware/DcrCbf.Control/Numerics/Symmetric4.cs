namespace DcrCbf.Control;

/// <summary>
/// Operations on a symmetric 4×4 matrix, stored as its upper triangle by rows: 00 01 02 03 11 12 13 22 23 33.
/// Each loads into locals, computes in a straight line and stores once, which is what nanoCLR runs fastest.
/// </summary>
internal static class Symmetric4
{
    public const int Length = 10;

    /// <summary>A pivot must lie between this and its inverse.</summary>
    private const float LeastPivot = 1e-19f;

    /// <summary>result = m·x. The result may be x.</summary>
    public static void Multiply(float[] m, float[] x, float[] result)
    {
        float x0 = x[0], x1 = x[1], x2 = x[2], x3 = x[3];
        float m01 = m[1], m02 = m[2], m03 = m[3], m12 = m[5], m13 = m[6], m23 = m[8];
        result[0] = m[0] * x0 + m01 * x1 + m02 * x2 + m03 * x3;
        result[1] = m01 * x0 + m[4] * x1 + m12 * x2 + m13 * x3;
        result[2] = m02 * x0 + m12 * x1 + m[7] * x2 + m23 * x3;
        result[3] = m03 * x0 + m13 * x1 + m23 * x2 + m[9] * x3;
    }

    /// <summary>The magnitude of each entry.</summary>
    public static void Abs(float[] m, float[] result)
    {
        for (int i = 0; i < Length; i++)
        {
            float entry = m[i];
            result[i] = entry < 0f ? -entry : entry;
        }
    }

    /// <summary>False, with the result untouched, unless m is finite and positive definite.</summary>
    public static bool Invert(float[] m, float[] inverse) => Solve(m, 0f, 0f, 0f, 0f, inverse, true);

    /// <summary>result = m⁻¹·y, or m⁻¹ itself. False unless m is positive definite and the result finite.</summary>
    /// <remarks>One method, which goes on with the factors L·D·Lᵀ while they are in locals.</remarks>
    public static bool Solve(float[] m, float y0, float y1, float y2, float y3, float[] result, bool invert = false)
    {
        float m01 = m[1], m02 = m[2], m03 = m[3], pivot = m[0];
        float r0 = pivot > LeastPivot ? 1f / pivot : 0f;
        float l10 = m01 * r0, l20 = m02 * r0, l30 = m03 * r0;

        float r1 = (pivot = m[4] - l10 * m01) > LeastPivot ? 1f / pivot : 0f;
        float s12 = m[5] - l20 * m01, s13 = m[6] - l30 * m01;
        float l21 = s12 * r1, l31 = s13 * r1;

        float r2 = (pivot = m[7] - l20 * m02 - l21 * s12) > LeastPivot ? 1f / pivot : 0f;
        float s23 = m[8] - l30 * m02 - l31 * s12;
        float l32 = s23 * r2;

        // A pivot that is not finite leaves 0 or NaN here, whichever way it compares.
        float r3 = (pivot = m[9] - l30 * m03 - l31 * s13 - l32 * s23) > LeastPivot ? 1f / pivot : 0f;
        if (r0 < LeastPivot || r1 < LeastPivot || r2 < LeastPivot || r3 < LeastPivot || (invert && !Scalar.IsFinite(r0 + r1 + r2 + r3)))
        {
            return false;
        }

        if (!invert)
        {
            y1 -= l10 * y0;
            y2 = y2 - l20 * y0 - l21 * y1;
            result[3] = y3 = (y3 - l30 * y0 - l31 * y1 - l32 * y2) * r3;
            result[2] = y2 = y2 * r2 - l32 * y3;
            result[1] = y1 = y1 * r1 - l21 * y2 - l31 * y3;
            result[0] = y0 = y0 * r0 - l10 * y1 - l20 * y2 - l30 * y3;
            return Scalar.IsFinite(y0 + y1 + y2 + y3);
        }

        // Lᵀ·X = D⁻¹·L⁻¹, solved from the last row up; symmetry supplies the entries below the diagonal.
        float x23 = -l32 * r3;
        float x22 = r2 - l32 * x23;
        float x13 = -l21 * x23 - l31 * r3;
        float x12 = -l21 * x22 - l31 * x23;
        float x11 = r1 - l21 * x12 - l31 * x13;
        float x03 = -l10 * x13 - l20 * x23 - l30 * r3;
        float x02 = -l10 * x12 - l20 * x22 - l30 * x23;
        float x01 = -l10 * x11 - l20 * x12 - l30 * x13;
        result[0] = r0 - l10 * x01 - l20 * x02 - l30 * x03;
        result[1] = x01;
        result[2] = x02;
        result[3] = x03;
        result[4] = x11;
        result[5] = x12;
        result[6] = x13;
        result[7] = x22;
        result[8] = x23;
        result[9] = r3;
        return true;
    }
}
