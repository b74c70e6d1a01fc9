using System.Globalization;
using System.Text.RegularExpressions;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Printing;

/// <summary>Names, number types and literals in C.</summary>
internal static partial class CText
{
    private const int FractionBits = 23;
    private const int ExponentBias = 127;

    /// <summary>"ICanPort" becomes "can_port".</summary>
    public static string SnakeCase(string name) =>
        WordStart().Replace(InterfaceMark().Replace(Layout.Identifier(name), ""), "_").ToLowerInvariant();

    /// <summary>The type that stores a number of a CLR type.</summary>
    public static string StorageOf(Type type) =>
        Type.GetTypeCode(type) switch
        {
            TypeCode.Single => "float",
            TypeCode.Boolean or TypeCode.Byte => "uint8_t",
            TypeCode.SByte => "int8_t",
            TypeCode.Int16 => "int16_t",
            TypeCode.UInt16 => "uint16_t",
            _ => "int32_t",
        };

    /// <summary>The struct that holds an array's address and length.</summary>
    public static string SpanOf(Type array) =>
        $"{StorageOf(array.GetElementType()!).Replace("_t", "", StringComparison.Ordinal)}_span";

    /// <summary>A negative one is in parentheses.</summary>
    public static string Literal(Constant constant)
    {
        if (constant.IsFloat)
        {
            return float.IsFinite(constant.AsFloat)
                ? Signed(constant, Hexadecimal(constant.Bits & int.MaxValue))
                : $"float_of_bits({Literal(Constant.Of(constant.Bits))})";
        }

        return constant.Bits == int.MinValue
            ? "INT32_MIN"
            : Signed(constant, Math.Abs(constant.Bits).ToString(CultureInfo.InvariantCulture));
    }

    private static string Signed(Constant constant, string magnitude) =>
        constant.Bits < 0 ? $"(-{magnitude})" : magnitude;

    /// <summary>C promises the exact value only of a hexadecimal literal.</summary>
    private static string Hexadecimal(int bits)
    {
        if (bits == 0)
        {
            return "0.0f";
        }

        int exponent = bits >> FractionBits;
        string fraction = $"{(bits & ((1 << FractionBits) - 1)) << 1:x6}".TrimEnd('0');
        return string.Create(
            CultureInfo.InvariantCulture,
            $"0x{Math.Min(exponent, 1)}.{fraction}p{Math.Max(exponent, 1) - ExponentBias}f"
        );
    }

    [GeneratedRegex("^I(?=[A-Z][a-z])")]
    private static partial Regex InterfaceMark();

    [GeneratedRegex("(?<=[a-z0-9])(?=[A-Z])")]
    private static partial Regex WordStart();
}
