using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Numerics;

/// <summary>
/// Operations on arrays with one value for each joint. Not a struct, which nanoCLR would put on the heap.
/// </summary>
internal static class Vector
{
    public static float[] Create() => new float[JointCount];

    public static bool AreEqual(float[] a, float[] b)
    {
        for (int i = 0; i < JointCount; i++)
        {
            if (a[i] != b[i])
            {
                return false;
            }
        }

        return true;
    }

    public static void Clear(float[] x)
    {
        for (int i = 0; i < JointCount; i++)
        {
            x[i] = 0f;
        }
    }

    public static void Copy(float[] source, float[] destination)
    {
        for (int i = 0; i < JointCount; i++)
        {
            destination[i] = source[i];
        }
    }

    /// <summary>sum = x + y. The result may be either operand, here and below.</summary>
    public static void Add(float[] x, float[] y, float[] sum)
    {
        for (int i = 0; i < JointCount; i++)
        {
            sum[i] = x[i] + y[i];
        }
    }

    /// <summary>difference = x − y.</summary>
    public static void Subtract(float[] x, float[] y, float[] difference)
    {
        for (int i = 0; i < JointCount; i++)
        {
            difference[i] = x[i] - y[i];
        }
    }

    /// <summary>x += factor·y.</summary>
    public static void AddMultiple(float[] x, float factor, float[] y)
    {
        for (int i = 0; i < JointCount; i++)
        {
            x[i] += factor * y[i];
        }
    }

    /// <summary>x −= factor·y.</summary>
    public static void SubtractMultiple(float[] x, float factor, float[] y)
    {
        for (int i = 0; i < JointCount; i++)
        {
            x[i] -= factor * y[i];
        }
    }

    public static void Divide(float[] x, float divisor)
    {
        for (int i = 0; i < JointCount; i++)
        {
            x[i] /= divisor;
        }
    }

    /// <summary>Cuts each value to ± its limit.</summary>
    public static void Saturate(float[] x, float[] limit, float[] result)
    {
        for (int i = 0; i < JointCount; i++)
        {
            result[i] = Scalar.Saturate(x[i], limit[i]);
        }
    }

    public static float Dot(float[] x, float[] y)
    {
        float sum = x[0] * y[0];
        for (int i = 1; i < JointCount; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    public static float SquaredLength(float[] x) => Dot(x, x);

    /// <summary>The largest magnitude, with each value as a share of its limit.</summary>
    public static float LargestShare(float[] x, float[] perLimit)
    {
        float largest = 0f;
        for (int i = 0; i < JointCount; i++)
        {
            largest = Scalar.Max(Scalar.Abs(x[i]) * perLimit[i], largest);
        }

        return largest;
    }

    /// <summary>By the sum, which any value that is not finite spoils.</summary>
    public static bool IsFinite(float[] x)
    {
        float sum = x[0];
        for (int i = 1; i < JointCount; i++)
        {
            sum += x[i];
        }

        return Scalar.IsFinite(sum);
    }

    /// <summary>Finite, and small enough that the products of a control step stay finite.</summary>
    public static bool IsUsable(float[] x) => Scalar.IsFinite(SquaredLength(x) * 1e8f);
}
