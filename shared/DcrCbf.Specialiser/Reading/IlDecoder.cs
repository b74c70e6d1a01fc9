using System.Reflection;
using System.Reflection.Emit;
using System.Reflection.Metadata;

namespace DcrCbf.Specialiser.Reading;

/// <summary>
/// Decodes a loaded method's IL. Its tokens resolve to the very types and fields that the live objects have.
/// </summary>
internal sealed class IlDecoder(MethodInfo method, byte[] bytes, int argumentCount)
{
    private const int TwoByteLead = 0xFE;

    private static readonly Dictionary<ILOpCode, OpCode> OpCodesByValue = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(opCode => (ILOpCode)(ushort)opCode.Value);

    private int offset;

    public List<IlInstruction> Decode()
    {
        List<IlInstruction> instructions = [];
        while (offset < bytes.Length)
        {
            instructions.Add(Next());
        }

        return instructions;
    }

    private IlInstruction Next()
    {
        int start = offset;
        int lead = Read(1) & 0xFF;
        var code = (ILOpCode)(lead == TwoByteLead ? (lead << 8) | (Read(1) & 0xFF) : lead);
        OpCode opCode = OpCodesByValue[code];
        int operand = Read(OperandBytes(opCode.OperandType));
        int[] targets = Targets(opCode.OperandType, operand);
        bool namesMember =
            opCode.OperandType is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType;
        MemberInfo? member = namesMember
            ? method.Module.ResolveMember(
                operand,
                method.DeclaringType!.GetGenericArguments(),
                method.GetGenericArguments()
            )
            : null;
        (ILOpCode longCode, int number) = LongForm(
            code,
            opCode.OperandType == OperandType.ShortInlineVar ? operand & 0xFF : operand
        );
        return new IlInstruction(start, opCode, longCode, number, targets, member);
    }

    private static int OperandBytes(OperandType type) =>
        type switch
        {
            OperandType.InlineNone => 0,
            OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
            OperandType.InlineVar => 2,
            OperandType.InlineI8 or OperandType.InlineR => 8,
            _ => 4,
        };

    /// <summary>Signed. Of eight bytes, which no supported instruction has, only the first four count.</summary>
    private int Read(int count)
    {
        offset += count;
        return count switch
        {
            0 => 0,
            1 => (sbyte)bytes[offset - 1],
            2 => BitConverter.ToInt16(bytes, offset - 2),
            _ => BitConverter.ToInt32(bytes, offset - count),
        };
    }

    private int[] Targets(OperandType type, int operand)
    {
        int[] distances = type switch
        {
            OperandType.ShortInlineBrTarget or OperandType.InlineBrTarget => [operand],
            OperandType.InlineSwitch => [.. Enumerable.Range(0, operand).Select(_ => Read(4))],
            _ => [],
        };
        return [.. distances.Select(distance => offset + distance)];
    }

    private (ILOpCode Code, int Number) LongForm(ILOpCode code, int operand) =>
        code switch
        {
            >= ILOpCode.Ldarg_0 and <= ILOpCode.Ldarg_3 => (ILOpCode.Ldloc, code - ILOpCode.Ldarg_0),
            >= ILOpCode.Ldloc_0 and <= ILOpCode.Ldloc_3 => (ILOpCode.Ldloc, argumentCount + (code - ILOpCode.Ldloc_0)),
            >= ILOpCode.Stloc_0 and <= ILOpCode.Stloc_3 => (ILOpCode.Stloc, argumentCount + (code - ILOpCode.Stloc_0)),
            ILOpCode.Ldarg_s or ILOpCode.Ldarg => (ILOpCode.Ldloc, operand),
            ILOpCode.Ldarga_s or ILOpCode.Ldarga => (ILOpCode.Ldloca, operand),
            ILOpCode.Starg_s or ILOpCode.Starg => (ILOpCode.Stloc, operand),
            ILOpCode.Ldloc_s or ILOpCode.Ldloc => (ILOpCode.Ldloc, argumentCount + operand),
            ILOpCode.Ldloca_s or ILOpCode.Ldloca => (ILOpCode.Ldloca, argumentCount + operand),
            ILOpCode.Stloc_s or ILOpCode.Stloc => (ILOpCode.Stloc, argumentCount + operand),
            >= ILOpCode.Ldc_i4_m1 and <= ILOpCode.Ldc_i4_8 => (ILOpCode.Ldc_i4, (int)code - (int)ILOpCode.Ldc_i4_0),
            ILOpCode.Ldc_i4_s => (ILOpCode.Ldc_i4, operand),
            _ => (code.IsBranch() ? code.GetLongBranch() : code, operand),
        };
}
