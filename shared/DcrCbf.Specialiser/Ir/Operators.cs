namespace DcrCbf.Specialiser.Ir;

/// <summary>
/// The computations, none of which can fail. Ints wrap around, and shift counts are taken modulo 32. An int is never
/// divided by zero, nor the least one by −1.
/// </summary>
public enum Arithmetic
{
    Copy,
    Negate,
    Not,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    ToFloat,
    Truncate,
    LowByte,
    LowSignedByte,
    LowHalf,
    LowSignedHalf,
    BitsOfFloat,
    FloatOfBits,
}

/// <summary>A comparison with NaN is false.</summary>
public enum Relation
{
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    LessUnsigned,
    GreaterUnsigned,
}
