using DcrCbf.Specialiser.Ir;
using static System.Reflection.Metadata.ILOpCode;
using ILOpCode = System.Reflection.Metadata.ILOpCode;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// IL's conditional branches and comparisons. The operands keep their order, which counts on nanoCLR for a NaN.
/// </summary>
internal static class Conditions
{
    /// <summary>
    /// Pops the operands, and returns the trails on which the condition holds and on which it does not.
    /// </summary>
    public static (Trail? IfTrue, Trail? IfFalse) Fork(ILOpCode code, Trail trail)
    {
        if (code is Brtrue or Brfalse)
        {
            trail.Push(trail.Cells[^1] is Known ? new Known(null) : new Residual(Constant.Of(0)));
            return Fork(code == Brtrue ? Bne_un : Beq, trail);
        }

        Value right = trail.Pop();
        Value left = trail.Pop();
        if (left is Known && right is Known)
        {
            // C# writes "is not null" as an unsigned "greater than null".
            bool holds = code is Beq or Ceq ? left == right : left != right;
            return holds ? (trail, null) : (null, trail);
        }

        Operand first = trail.Number(left);
        (Relation relation, bool negated) = first.IsFloat ? OfFloats(code) : OfInts(code);
        (Trail? ifTrue, Trail? ifFalse) = trail.Fork(relation, first, trail.Number(right));
        return negated ? (ifFalse, ifTrue) : (ifTrue, ifFalse);
    }

    /// <summary>An unordered comparison holds wherever the opposite one does not.</summary>
    private static (Relation, bool Negated) OfFloats(ILOpCode code) =>
        code switch
        {
            Blt_un or Clt_un => (Relation.GreaterOrEqual, true),
            Ble_un => (Relation.Greater, true),
            Bgt_un or Cgt_un => (Relation.LessOrEqual, true),
            Bge_un => (Relation.Less, true),
            _ => Signed(code),
        };

    private static (Relation, bool Negated) OfInts(ILOpCode code) =>
        code switch
        {
            Blt_un or Clt_un => (Relation.LessUnsigned, false),
            Ble_un => (Relation.GreaterUnsigned, true),
            Bgt_un or Cgt_un => (Relation.GreaterUnsigned, false),
            Bge_un => (Relation.LessUnsigned, true),
            _ => Signed(code),
        };

    private static (Relation, bool Negated) Signed(ILOpCode code) =>
        code switch
        {
            Beq or Ceq => (Relation.Equal, false),
            Bne_un => (Relation.Equal, true),
            Blt or Clt => (Relation.Less, false),
            Ble => (Relation.LessOrEqual, false),
            Bgt or Cgt => (Relation.Greater, false),
            Bge => (Relation.GreaterOrEqual, false),
            _ => throw new ArgumentOutOfRangeException(nameof(code)),
        };
}
