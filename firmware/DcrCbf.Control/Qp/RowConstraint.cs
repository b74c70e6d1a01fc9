using DcrCbf.Control.Numerics;
using static DcrCbf.Control.Numerics.Dimensions;

namespace DcrCbf.Control.Qp;

/// <summary>Bounds one row of the program's matrix times x.</summary>
internal sealed class RowConstraint : Constraint
{
    private readonly float[] entries = Vector.Create();
    private readonly int row;
    private float scale;

    public RowConstraint(int row, bool isBarrier)
        : base(JointCount + row, isBarrier) => this.row = row;

    public override float Scale => scale;

    /// <summary>Takes its row from the matrix, and returns the row's squared length.</summary>
    public float Load(float[] matrix)
    {
        for (int column = 0; column < JointCount; column++)
        {
            entries[column] = matrix[Symmetric.Index(row, column)];
        }

        float squaredLength = Vector.SquaredLength(entries);
        scale = Scalar.RoughInverseRoot(squaredLength);
        return squaredLength;
    }

    public override float Value(float[] x) => Vector.Dot(entries, x);

    protected override void ScaleRow(float factor, float[] result)
    {
        for (int i = 0; i < JointCount; i++)
        {
            result[i] = factor * entries[i];
        }
    }
}
