using System.Reflection;
using System.Reflection.Emit;
using DcrCbf.Specialiser.Reading;

namespace DcrCbf.Specialiser;

/// <summary>How much of a nanoCLR assembly's byte code a compiled method takes.</summary>
public static class CodeSize
{
    /// <summary>What an assembly holds.</summary>
    public const int MostBytes = ushort.MaxValue;

    /// <summary>The metadata processor shortens tokens and long branches from four bytes to two.</summary>
    public static int BytesOf(MethodInfo method)
    {
        byte[] code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        int shortened = new IlDecoder(method, code, argumentCount: 0)
            .Decode()
            .Count(instruction =>
                instruction.Member is not null || instruction.OpCode.OperandType == OperandType.InlineBrTarget
            );
        return code.Length - 2 * shortened;
    }
}
