namespace DcrCbf.Specialiser.Ir;

/// <summary>
/// An input of an instruction. Its type is int, float, or that of a reference. Flags and enums are ints.
/// </summary>
public abstract class Operand(Type type)
{
    public Type Type { get; } = type;

    public bool IsFloat => Type == typeof(float);

    /// <summary>The type that holds values of a CLR type, or null if that is no number of up to 32 bits.</summary>
    public static Type? NumberType(Type type) =>
        Type.GetTypeCode(type) switch
        {
            TypeCode.Single => typeof(float),
            TypeCode.Boolean or TypeCode.Byte or TypeCode.SByte or TypeCode.Int16 or TypeCode.UInt16 => typeof(int),
            TypeCode.Int32 or TypeCode.UInt32 => typeof(int),
            _ => null,
        };
}

/// <summary>A number, compared by its bits.</summary>
public sealed class Constant(Type type, int bits) : Operand(type)
{
    public int Bits { get; } = bits;

    public float AsFloat => BitConverter.Int32BitsToSingle(Bits);

    public static Constant Of(int value) => new(typeof(int), value);

    public static Constant Of(float value) => new(typeof(float), BitConverter.SingleToInt32Bits(value));

    public static Constant OfBoxed(object value) =>
        value is float number ? Of(number) : Of(unchecked((int)Convert.ToInt64(value, null)));

    public override bool Equals(object? obj) => obj is Constant other && other.Type == Type && other.Bits == Bits;

    public override int GetHashCode() => Bits;
}

/// <summary>A local or a parameter of one function. It may be assigned more than once.</summary>
public sealed class Variable(Type type) : Operand(type);

/// <summary>An instruction whose result is used on the spot. Only lowered code has these.</summary>
public sealed class Nested(Instruction instruction, Type type) : Operand(type)
{
    public Instruction Instruction { get; } = instruction;
}
