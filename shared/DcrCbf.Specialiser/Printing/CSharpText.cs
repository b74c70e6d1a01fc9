using System.Globalization;
using System.Reflection;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Printing;

/// <summary>Types, literals and conversions in C#.</summary>
internal static class CSharpText
{
    private static readonly Dictionary<Type, string> Keywords = new()
    {
        [typeof(void)] = "void",
        [typeof(bool)] = "bool",
        [typeof(byte)] = "byte",
        [typeof(sbyte)] = "sbyte",
        [typeof(short)] = "short",
        [typeof(ushort)] = "ushort",
        [typeof(int)] = "int",
        [typeof(uint)] = "uint",
        [typeof(float)] = "float",
    };

    public static string NameOf(Type type) =>
        type.IsArray
            ? $"{NameOf(type.GetElementType()!)}[]"
            : Keywords.GetValueOrDefault(type) ?? type.FullName!.Replace('+', '.');

    public static string Literal(Constant constant)
    {
        if (!constant.IsFloat)
        {
            return constant.Bits.ToString(CultureInfo.InvariantCulture);
        }

        return constant.AsFloat switch
        {
            float.NaN => "float.NaN",
            float.PositiveInfinity => "float.PositiveInfinity",
            float.NegativeInfinity => "float.NegativeInfinity",
            float number => $"{number.ToString("R", CultureInfo.InvariantCulture)}f",
        };
    }

    /// <summary>An expression for a copy of a slot's first value.</summary>
    public static string Initialiser(object initial)
    {
        if (initial is Constant constant)
        {
            return Literal(constant);
        }

        Type type = initial.GetType();
        if (initial is not Array array)
        {
            FieldInfo[] fields = type.GetFields(BindingFlags.Instance | BindingFlags.Public);
            return $"new {NameOf(type)} {{ {string.Join(", ", fields.Select(field => $"{field.Name} = {Boxed(field.GetValue(initial)!)}"))} }}";
        }

        object[] elements = [.. array.Cast<object>()];
        return elements.All(element => Constant.OfBoxed(element).Bits == 0)
            ? $"new {NameOf(type.GetElementType()!)}[{elements.Length}]"
            : $"new {NameOf(type)} {{ {string.Join(", ", elements.Select(Boxed))} }}";
    }

    /// <summary>From the int that holds it, to a value of a CLR type.</summary>
    public static string ToClr(Type type, string operand)
    {
        if (type == typeof(bool))
        {
            return $"{operand} != 0";
        }

        return IsHeldAsItIs(type) ? operand : $"({NameOf(type)})({operand})";
    }

    /// <summary>From a value of a CLR type, to the int that holds it.</summary>
    public static string FromClr(Type type, string value)
    {
        if (type == typeof(bool))
        {
            return $"({value} ? 1 : 0)";
        }

        return IsHeldAsItIs(type) ? value : $"(int){value}";
    }

    private static bool IsHeldAsItIs(Type type) => Operand.NumberType(type) is not { } holder || holder == type;

    private static string Boxed(object value) => ToClr(value.GetType(), Literal(Constant.OfBoxed(value)));
}
