namespace DcrCbf.Specialiser.Ir;

/// <summary>What is known of a computation before it runs. Each rule holds bit for bit, for floats too.</summary>
internal static class Folding
{
    public static Type ResultType(Arithmetic arithmetic, Operand first) =>
        arithmetic switch
        {
            Arithmetic.ToFloat or Arithmetic.FloatOfBits => typeof(float),
            Arithmetic.Truncate or Arithmetic.BitsOfFloat => typeof(int),
            _ => first.Type,
        };

    /// <summary>The constant or operand that a computation comes to, or null.</summary>
    public static Operand? Simplify(Arithmetic arithmetic, Operand[] operands) =>
        operands switch
        {
            [var only] when arithmetic == Arithmetic.Copy => only,
            [Constant { IsFloat: true } only] => OfFloat(arithmetic, only),
            [Constant only] => OfInt(arithmetic, only.Bits),
            [Constant { IsFloat: true } left, Constant right] => OfFloats(arithmetic, left.AsFloat, right.AsFloat),
            [Constant left, Constant right] => OfInts(arithmetic, left.Bits, right.Bits),
            [var left, Constant right] => WithRight(arithmetic, left, right),
            [Constant left, var right] when Commutes(arithmetic) => WithRight(arithmetic, right, left),
            _ => null,
        };

    public static bool? Decide(Relation relation, Operand left, Operand right)
    {
        if (left is not Constant x || right is not Constant y)
        {
            return null;
        }

        // A double holds every int and every float exactly.
        double first = x.IsFloat ? x.AsFloat : (double)x.Bits;
        double second = y.IsFloat ? y.AsFloat : (double)y.Bits;
        return relation switch
        {
            Relation.Equal => first == second,
            Relation.Less => first < second,
            Relation.LessOrEqual => first <= second,
            Relation.Greater => first > second,
            Relation.GreaterOrEqual => first >= second,
            Relation.LessUnsigned => (uint)x.Bits < (uint)y.Bits,
            _ => (uint)x.Bits > (uint)y.Bits,
        };
    }

    private static bool Commutes(Arithmetic arithmetic) =>
        arithmetic is Arithmetic.Add or Arithmetic.Multiply or Arithmetic.And or Arithmetic.Or or Arithmetic.Xor;

    /// <summary>The runtimes differ on a float beyond the ints, so that conversion is left to them.</summary>
    private static Constant? OfFloat(Arithmetic arithmetic, Constant x) =>
        arithmetic switch
        {
            Arithmetic.Negate => Constant.Of(-x.AsFloat),
            Arithmetic.Truncate when MathF.Abs(x.AsFloat) < int.MaxValue => Constant.Of((int)x.AsFloat),
            Arithmetic.BitsOfFloat => Constant.Of(x.Bits),
            _ => null,
        };

    private static Constant? OfInt(Arithmetic arithmetic, int x) =>
        arithmetic switch
        {
            Arithmetic.Negate => Constant.Of(-x),
            Arithmetic.Not => Constant.Of(~x),
            Arithmetic.ToFloat => Constant.Of((float)x),
            Arithmetic.LowByte => Constant.Of((byte)x),
            Arithmetic.LowSignedByte => Constant.Of((sbyte)x),
            Arithmetic.LowHalf => Constant.Of((ushort)x),
            Arithmetic.LowSignedHalf => Constant.Of((short)x),
            Arithmetic.FloatOfBits => new Constant(typeof(float), x),
            _ => null,
        };

    private static Constant? OfFloats(Arithmetic arithmetic, float x, float y) =>
        arithmetic switch
        {
            Arithmetic.Add => Constant.Of(x + y),
            Arithmetic.Subtract => Constant.Of(x - y),
            Arithmetic.Multiply => Constant.Of(x * y),
            Arithmetic.Divide => Constant.Of(x / y),
            Arithmetic.Remainder => Constant.Of(x % y),
            _ => null,
        };

    private static Constant? OfInts(Arithmetic arithmetic, int x, int y) =>
        arithmetic switch
        {
            Arithmetic.Add => Constant.Of(x + y),
            Arithmetic.Subtract => Constant.Of(x - y),
            Arithmetic.Multiply => Constant.Of(x * y),
            Arithmetic.Divide when y != 0 => Constant.Of((int)((long)x / y)),
            Arithmetic.Remainder when y != 0 => Constant.Of((int)((long)x % y)),
            Arithmetic.And => Constant.Of(x & y),
            Arithmetic.Or => Constant.Of(x | y),
            Arithmetic.Xor => Constant.Of(x ^ y),
            Arithmetic.ShiftLeft => Constant.Of(x << y),
            Arithmetic.ShiftRight => Constant.Of(x >> y),
            Arithmetic.ShiftRightUnsigned => Constant.Of(x >>> y),
            _ => null,
        };

    /// <summary>
    /// Neither x + 0 nor x·0 is among the rules for floats: they differ from x and 0 for −0 and for infinities.
    /// </summary>
    private static Operand? WithRight(Arithmetic arithmetic, Operand x, Constant y)
    {
        if (y.IsFloat)
        {
            bool byOne = arithmetic is Arithmetic.Multiply or Arithmetic.Divide && y.AsFloat == 1f;
            return byOne || (arithmetic == Arithmetic.Subtract && y.Bits == 0) ? x : null;
        }

        return (arithmetic, y.Bits) switch
        {
            (Arithmetic.Add or Arithmetic.Subtract or Arithmetic.Or or Arithmetic.Xor, 0) => x,
            (Arithmetic.ShiftLeft or Arithmetic.ShiftRight or Arithmetic.ShiftRightUnsigned, 0) => x,
            (Arithmetic.Multiply or Arithmetic.Divide, 1) or (Arithmetic.And, -1) => x,
            (Arithmetic.Multiply or Arithmetic.And, 0) => y,
            _ => null,
        };
    }
}
