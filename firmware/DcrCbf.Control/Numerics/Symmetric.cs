using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Numerics;

/// <summary>Operations on a symmetric matrix over the joints, stored as its upper triangle by rows.</summary>
internal static class Symmetric
{
    public const int Length = JointCount * (JointCount + 1) / 2;

    public static float[] Create() => new float[Length];

    /// <summary>Where an entry is stored, from either side of the diagonal.</summary>
    public static int Index(int row, int column) => row <= column ? RowStart(row) + column : RowStart(column) + row;

    public static void Copy(float[] source, float[] destination)
    {
        for (int i = 0; i < Length; i++)
        {
            destination[i] = source[i];
        }
    }

    /// <summary>product = m·x. The product must be another array than x.</summary>
    public static void Multiply(float[] m, float[] x, float[] product)
    {
        for (int row = 0; row < JointCount; row++)
        {
            float sum = m[Index(row, 0)] * x[0];
            for (int column = 1; column < JointCount; column++)
            {
                sum += m[Index(row, column)] * x[column];
            }

            product[row] = sum;
        }
    }

    /// <summary>The magnitude of each entry.</summary>
    public static void Abs(float[] m, float[] magnitudes)
    {
        for (int i = 0; i < Length; i++)
        {
            magnitudes[i] = Scalar.Abs(m[i]);
        }
    }

    /// <summary>Where the row's entry for column 0 would be.</summary>
    private static int RowStart(int row) => row * (2 * JointCount - 1 - row) / 2;
}
