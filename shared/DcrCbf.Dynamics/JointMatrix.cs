namespace DcrCbf.Dynamics;

/// <summary>Square matrices with a row and a column for each joint, stored by rows in one array.</summary>
public static class JointMatrix
{
    public const int Length = PerJoint.Count * PerJoint.Count;

    public static int Index(int row, int column) => PerJoint.Count * row + column;

    public static double Entry(this double[] matrix, int row, int column) => matrix[Index(row, column)];

    public static double Diagonal(this double[] matrix, int row) => matrix[Index(row, row)];

    public static Span<double> Row(this double[] matrix, int row) => matrix.AsSpan(Index(row, 0), PerJoint.Count);

    /// <summary>Σₖ |matrix[row, k]|·bound[k]: the most that a row makes of a vector within these bounds.</summary>
    public static double Reach(this double[] matrix, int row, double[] bound)
    {
        double sum = 0;
        for (int column = 0; column < PerJoint.Count; column++)
        {
            sum += Math.Abs(matrix.Entry(row, column)) * bound[column];
        }

        return sum;
    }
}
