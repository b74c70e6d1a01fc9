using System.Reflection;
using DcrCbf.Specialiser.Ir;
using static DcrCbf.Specialiser.Printing.CSharpText;

namespace DcrCbf.Specialiser.Printing;

/// <summary>Instructions and conditions as C# expressions. Parentheses spell out the order of all operations.</summary>
/// <param name="nameOf">For a variable, a slot or a routine.</param>
/// <param name="probe">The static method that a probe calls with its stage.</param>
internal sealed class CSharpExpressions(Func<object, string> nameOf, string? probe)
{
    /// <summary>C# limits a shift count to these bits by itself.</summary>
    private static readonly Constant ShiftMask = Constant.Of(31);

    public string Statement(Instruction instruction)
    {
        if (instruction.Target is { } target)
        {
            return $"{nameOf(target)} = {Expression(instruction)};";
        }

        return $"{(instruction.Operation is CallOutside call ? Call(call.Method, instruction.Operands) : Expression(instruction))};";
    }

    public string Condition(Ending branch, bool negated)
    {
        (Operand left, Operand right) = (branch.Operands[0], branch.Operands[1]);
        string test = branch.Relation switch
        {
            Relation.Equal => Infix(left, negated ? "!=" : "==", right),
            Relation.Less => Infix(left, "<", right),
            Relation.LessOrEqual => Infix(left, "<=", right),
            Relation.Greater => Infix(left, ">", right),
            Relation.GreaterOrEqual => Infix(left, ">=", right),
            Relation.LessUnsigned => $"(uint){Term(left)} < (uint){Term(right)}",
            _ => $"(uint){Term(left)} > (uint){Term(right)}",
        };
        return negated && branch.Relation != Relation.Equal ? $"!({test})" : test;
    }

    public string Value(Operand operand) =>
        operand switch
        {
            Constant constant => Literal(constant),
            Nested nested => Expression(nested.Instruction),
            _ => nameOf(operand),
        };

    private static Operand Unwrapped(Operand operand, Arithmetic redundant) =>
        operand is Nested { Instruction: { Operation: Compute compute } inner } && compute.Arithmetic == redundant
            ? inner.Operands[0]
            : operand;

    private static Operand ShiftCount(Operand count) =>
        count is Nested { Instruction.Operands: [_, var mask] } && ShiftMask.Equals(mask)
            ? Unwrapped(count, Arithmetic.And)
            : count;

    private string Term(Operand operand)
    {
        string text = Value(operand);
        bool isCompound = operand is Nested { Instruction.Operation: Compute } || text[0] is '-' or '(';
        return isCompound ? $"({text})" : text;
    }

    private string Infix(Operand left, string symbol, Operand right) => $"{Term(left)} {symbol} {Term(right)}";

    private string Expression(Instruction instruction)
    {
        Operand[] operands = instruction.Operands;
        return instruction.Operation switch
        {
            Compute compute when operands is [var only] => Unary(compute.Arithmetic, only),
            Compute compute => Binary(compute.Arithmetic, operands[0], operands[1]),
            LoadSlot load => nameOf(load.Slot),
            StoreSlot store => $"{nameOf(store.Slot)} = {Value(operands[0])}",
            LoadElement => FromClr(operands[0].Type.GetElementType()!, Element(operands)),
            StoreElement => $"{Element(operands)} = {Converted(operands[0].Type.GetElementType()!, operands[2])}",
            LoadField load => FromClr(load.Field.FieldType, $"{Term(operands[0])}.{load.Field.Name}"),
            StoreField store =>
                $"{Term(operands[0])}.{store.Field.Name} = {Converted(store.Field.FieldType, operands[1])}",
            CallFunction call => $"{nameOf(call.Callee)}({string.Join(", ", operands.Select(Value))})",
            CallOutside call => FromClr(call.Method.ReturnType, Call(call.Method, operands)),
            Probe marked => $"{probe}({marked.Stage})",
            _ => throw new ArgumentOutOfRangeException(nameof(instruction)),
        };
    }

    public string Converted(Type type, Operand operand)
    {
        // The cast that C# needs for a ushort takes the low half already.
        Operand value = type == typeof(ushort) ? Unwrapped(operand, Arithmetic.LowHalf) : operand;
        return ToClr(type, type == typeof(bool) ? Term(value) : Value(value));
    }

    private string Element(Operand[] operands) => $"{Term(operands[0])}[{Value(operands[1])}]";

    private string Call(MethodInfo method, Operand[] operands)
    {
        IEnumerable<string> arguments = method
            .GetParameters()
            .Select((parameter, i) => Converted(parameter.ParameterType, operands[i + 1]));
        return $"{Term(operands[0])}.{method.Name}({string.Join(", ", arguments)})";
    }

    private string Unary(Arithmetic arithmetic, Operand operand) =>
        arithmetic switch
        {
            Arithmetic.Copy => Value(operand),
            Arithmetic.Negate => $"-{Term(operand)}",
            Arithmetic.Not => $"~{Term(operand)}",
            Arithmetic.ToFloat => $"(float){Term(operand)}",

            // C# would fold a constant beyond the ints in a way of its own.
            Arithmetic.Truncate when operand is Constant => $"{CSharpPrinter.TruncateMethod}({Value(operand)})",
            Arithmetic.Truncate => $"(int){Term(operand)}",
            Arithmetic.LowByte => $"(int)(byte){Term(operand)}",
            Arithmetic.LowSignedByte => $"(int)(sbyte){Term(operand)}",
            Arithmetic.LowHalf => $"(int)(ushort){Term(operand)}",
            Arithmetic.LowSignedHalf => $"(int)(short){Term(operand)}",
            Arithmetic.BitsOfFloat => $"*(int*)&{Term(operand)}",
            Arithmetic.FloatOfBits => $"*(float*)&{Term(operand)}",
            _ => throw new ArgumentOutOfRangeException(nameof(arithmetic)),
        };

    private string Binary(Arithmetic arithmetic, Operand left, Operand right) =>
        arithmetic switch
        {
            Arithmetic.Add => Infix(left, "+", right),
            Arithmetic.Subtract => Infix(left, "-", right),
            Arithmetic.Multiply => Infix(left, "*", right),
            Arithmetic.Divide => Infix(left, "/", right),
            Arithmetic.Remainder => Infix(left, "%", right),
            Arithmetic.And => Infix(left, "&", right),
            Arithmetic.Or => Infix(left, "|", right),
            Arithmetic.Xor => Infix(left, "^", right),
            Arithmetic.ShiftLeft => Infix(left, "<<", ShiftCount(right)),
            Arithmetic.ShiftRight => Infix(left, ">>", ShiftCount(right)),
            Arithmetic.ShiftRightUnsigned => $"(int)((uint){Infix(left, ">>", ShiftCount(right))})",
            _ => throw new ArgumentOutOfRangeException(nameof(arithmetic)),
        };
}
