using DcrCbf.Specialiser.Ir;
using static System.Reflection.Metadata.ILOpCode;
using ILOpCode = System.Reflection.Metadata.ILOpCode;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>IL's arithmetic and conversions.</summary>
internal static class Computations
{
    /// <summary>The trails that go on; null if the instruction is none of these.</summary>
    public static IEnumerable<Trail>? Execute(ILOpCode code, Trail trail)
    {
        if (Binary(code) is { } binary)
        {
            Operand right = trail.PopNumber();
            Operand left = trail.PopNumber();
            bool dividesInts = binary is Arithmetic.Divide or Arithmetic.Remainder && !left.IsFloat;
            List<Trail> trails = dividesInts ? WhereDivisible(trail, left, right) : [trail];
            trails.ForEach(onward => onward.Push(onward.Compute(binary, left, right)));
            return trails;
        }

        if (Unary(code) is not { } unary)
        {
            return null;
        }

        Operand operand = trail.PopNumber();
        if (operand.IsFloat && unary is not (Arithmetic.Negate or Arithmetic.ToFloat or Arithmetic.Truncate))
        {
            throw trail.Refuse("converts a float to another integer than int");
        }

        bool hasItsType = unary == (operand.IsFloat ? Arithmetic.ToFloat : Arithmetic.Truncate);
        trail.Push(hasItsType ? operand : trail.Compute(unary, operand));
        return [trail];
    }

    /// <summary>Dividing ints throws for a divisor of zero, and where the quotient would overflow.</summary>
    private static List<Trail> WhereDivisible(Trail trail, Operand dividend, Operand divisor)
    {
        Trail? notByZero = trail.Fork(Relation.Equal, divisor, Constant.Of(0)).IfFalse;
        (Trail? byMinusOne, Trail? ordinary) = notByZero?.Fork(Relation.Equal, divisor, Constant.Of(-1)) ?? default;
        Trail? notLeast = byMinusOne?.Fork(Relation.Equal, dividend, Constant.Of(int.MinValue)).IfFalse;
        return Junction.Merge([.. new[] { ordinary, notLeast }.OfType<Trail>()]);
    }

    private static Arithmetic? Binary(ILOpCode code) =>
        code switch
        {
            Add => Arithmetic.Add,
            Sub => Arithmetic.Subtract,
            Mul => Arithmetic.Multiply,
            Div => Arithmetic.Divide,
            Rem => Arithmetic.Remainder,
            And => Arithmetic.And,
            Or => Arithmetic.Or,
            Xor => Arithmetic.Xor,
            Shl => Arithmetic.ShiftLeft,
            Shr => Arithmetic.ShiftRight,
            Shr_un => Arithmetic.ShiftRightUnsigned,
            _ => null,
        };

    private static Arithmetic? Unary(ILOpCode code) =>
        code switch
        {
            Neg => Arithmetic.Negate,
            Not => Arithmetic.Not,
            Conv_r4 => Arithmetic.ToFloat,
            Conv_i4 => Arithmetic.Truncate,
            Conv_u1 => Arithmetic.LowByte,
            Conv_i1 => Arithmetic.LowSignedByte,
            Conv_u2 => Arithmetic.LowHalf,
            Conv_i2 => Arithmetic.LowSignedHalf,
            _ => null,
        };
}
