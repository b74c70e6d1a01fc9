using DcrCbf.Control.Numerics;

namespace DcrCbf.Control.Qp;

/// <summary>Bounds one variable.</summary>
internal sealed class VariableConstraint : Constraint
{
    public VariableConstraint(int variable, bool isBarrier)
        : base(variable, isBarrier) { }

    public override float Scale => 1f;

    public override float Value(float[] x) => x[Index];

    protected override void ScaleRow(float factor, float[] result)
    {
        Vector.Clear(result);
        result[Index] = factor;
    }
}
