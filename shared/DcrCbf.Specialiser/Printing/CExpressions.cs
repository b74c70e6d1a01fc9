using DcrCbf.Specialiser.Ir;
using static DcrCbf.Specialiser.Printing.CText;

namespace DcrCbf.Specialiser.Printing;

/// <summary>
/// Instructions and conditions as C expressions. No operand has an effect, so the order in which C takes them does not
/// matter.
/// </summary>
internal sealed class CExpressions(CNames names, Func<Variable, string> nameOf)
{
    public string Condition(Ending branch, bool negated)
    {
        (string left, string right) = (Term(branch.Operands[0]), Term(branch.Operands[1]));
        string test = branch.Relation switch
        {
            Relation.Equal => $"{left} == {right}",
            Relation.Less => $"{left} < {right}",
            Relation.LessOrEqual => $"{left} <= {right}",
            Relation.Greater => $"{left} > {right}",
            Relation.GreaterOrEqual => $"{left} >= {right}",
            Relation.LessUnsigned => $"is_below({left}, {right})",
            _ => $"is_below({right}, {left})",
        };
        return negated ? $"!({test})" : test;
    }

    /// <summary>The test that an element's index is out of range.</summary>
    public string IsBeyond(Operand[] operands) => $"!is_below({Value(operands[1])}, {Term(operands[0])}.length)";

    public string Value(Operand operand) =>
        operand switch
        {
            Constant constant => Literal(constant),
            Nested { Instruction.MayThrow: true } => throw new ArgumentException("The program was not lowered for C."),
            Nested nested => Expression(nested.Instruction),
            _ => nameOf((Variable)operand),
        };

    public string Expression(Instruction instruction)
    {
        Operand[] operands = instruction.Operands;
        return instruction.Operation switch
        {
            Compute compute when operands is [var only] => Unary(compute.Arithmetic, only),
            Compute compute when operands[0].IsFloat => OfFloats(compute.Arithmetic, operands),
            Compute compute => OfInts(compute.Arithmetic, operands),
            LoadSlot load => Load(load.Slot),
            StoreSlot store => $"state.{names.Of(store.Slot)} = {Value(operands[0])}",
            LoadElement => Element(operands),
            StoreElement => $"{Element(operands)} = {Stored(operands[0].Type.GetElementType()!, operands[2])}",
            LoadField load => $"{Term(operands[0])}->{SnakeCase(load.Field.Name)}",
            StoreField store =>
                $"{Term(operands[0])}->{SnakeCase(store.Field.Name)} = {Stored(store.Field.FieldType, operands[1])}",
            CallFunction call => Call(names.Of(call.Callee), operands),
            CallOutside call => $"{names.Of(call.Method)}({string.Join(", ", operands.Skip(1).Select(Passed))})",
            _ => throw new ArgumentOutOfRangeException(nameof(instruction)),
        };
    }

    private string Term(Operand operand) =>
        operand is Nested { Instruction.Operation: Compute } ? $"({Value(operand)})" : Value(operand);

    private string Infix(Operand[] operands, string symbol) => $"{Term(operands[0])} {symbol} {Term(operands[1])}";

    private string Call(string function, params Operand[] operands) =>
        $"{function}({string.Join(", ", operands.Where(operand => names.IsHeld(operand.Type)).Select(Value))})";

    private string Element(Operand[] operands) => $"{Term(operands[0])}.at[{Value(operands[1])}]";

    private string Passed(Operand operand) => operand.Type.IsArray ? $"{Term(operand)}.at" : Value(operand);

    private string Stored(Type type, Operand operand) =>
        type == operand.Type ? Value(operand) : $"({StorageOf(type)}){Term(operand)}";

    private string Load(Slot slot)
    {
        string member = $"state.{names.Of(slot)}";
        return slot.Initial switch
        {
            null or Constant => member,
            Array array => $"(({SpanOf(slot.Type)}){{ {member}, {array.Length} }})",
            _ => $"(&{member})",
        };
    }

    private string Unary(Arithmetic arithmetic, Operand operand) =>
        arithmetic switch
        {
            Arithmetic.Copy => Value(operand),
            Arithmetic.Negate when operand.IsFloat => $"-{Term(operand)}",
            Arithmetic.Negate => Call("subtract", Constant.Of(0), operand),
            Arithmetic.Not => $"~{Term(operand)}",
            Arithmetic.ToFloat => $"(float){Term(operand)}",
            Arithmetic.Truncate => Call("to_int", operand),
            Arithmetic.LowByte => $"(uint8_t){Term(operand)}",
            Arithmetic.LowSignedByte => $"(int8_t){Term(operand)}",
            Arithmetic.LowHalf => $"(uint16_t){Term(operand)}",
            Arithmetic.LowSignedHalf => $"(int16_t){Term(operand)}",
            Arithmetic.BitsOfFloat => Call("bits_of_float", operand),
            Arithmetic.FloatOfBits => Call("float_of_bits", operand),
            _ => throw new ArgumentOutOfRangeException(nameof(arithmetic)),
        };

    private string OfFloats(Arithmetic arithmetic, Operand[] operands) =>
        arithmetic switch
        {
            Arithmetic.Add => Infix(operands, "+"),
            Arithmetic.Subtract => Infix(operands, "-"),
            Arithmetic.Multiply => Infix(operands, "*"),
            Arithmetic.Divide => Infix(operands, "/"),
            Arithmetic.Remainder => Call("float_modulus", operands),
            _ => throw new ArgumentOutOfRangeException(nameof(arithmetic)),
        };

    private string OfInts(Arithmetic arithmetic, Operand[] operands) =>
        arithmetic switch
        {
            Arithmetic.And => Infix(operands, "&"),
            Arithmetic.Or => Infix(operands, "|"),
            Arithmetic.Xor => Infix(operands, "^"),
            Arithmetic.Divide => Call("quotient", operands),
            Arithmetic.Remainder => Call("modulus", operands),
            _ => Call(SnakeCase(arithmetic.ToString()), operands),
        };
}
