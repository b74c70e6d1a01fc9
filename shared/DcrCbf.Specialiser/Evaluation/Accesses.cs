using System.Reflection;
using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Reading;
using static System.Reflection.Metadata.ILOpCode;
using ILOpCode = System.Reflection.Metadata.ILOpCode;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>IL's loads and stores of fields, elements and what a <c>ref</c> points to.</summary>
internal sealed class Accesses(Memory memory)
{
    /// <summary>The trails that go on; null if the instruction is none of these.</summary>
    public IEnumerable<Trail>? Execute(IlInstruction instruction, Trail trail)
    {
        switch (instruction.Code)
        {
            case Ldsfld:
                trail.Push(memory.LoadStatic(trail, (FieldInfo)instruction.Member!));
                return [trail];
            case Ldlen:
                return Length(trail);
            case Ldflda or Ldelema:
                return AtAddress(instruction, trail, PushAddress);
            case Ldfld or (>= Ldelem_i1 and <= Ldelem_ref) or Ldelem:
                return AtAddress(instruction, trail, (onward, address) => onward.Push(memory.Load(onward, address)));
            case Stfld or (>= Stelem_i and <= Stelem_ref) or Stelem:
                Value value = trail.Pop();
                return AtAddress(instruction, trail, (onward, address) => memory.Store(onward, address, value));
            case >= Ldind_i1 and <= Ldind_ref:
                trail.Push(LoadIndirect(instruction.Code, trail));
                return [trail];
            case >= Stind_ref and <= Stind_r8:
                StoreIndirect(instruction.Code, trail);
                return [trail];
            default:
                return null;
        }
    }

    private static IEnumerable<Trail> Length(Trail trail)
    {
        if (trail.Pop() is not Known known)
        {
            throw trail.Refuse("asks for the length of an array that is not known beforehand");
        }

        if (known.Instance is not Array array)
        {
            return [];
        }

        trail.Push(Constant.Of(array.Length));
        return [trail];
    }

    /// <summary>
    /// Whether an indirect load or store fits the type that is there. Only a pointer cast makes them differ.
    /// </summary>
    private static bool Fits(ILOpCode code, Type type) =>
        Type.GetTypeCode(type) switch
        {
            TypeCode.Boolean or TypeCode.Byte => code is Ldind_u1 or Stind_i1,
            TypeCode.SByte => code is Ldind_i1 or Stind_i1,
            TypeCode.UInt16 => code is Ldind_u2 or Stind_i2,
            TypeCode.Int16 => code is Ldind_i2 or Stind_i2,
            TypeCode.Int32 or TypeCode.UInt32 => code is Ldind_i4 or Ldind_u4 or Stind_i4,
            TypeCode.Single => code is Ldind_r4 or Stind_r4,
            _ => code is Ldind_ref,
        };

    private static Address PopAddress(Trail trail) =>
        trail.Pop() as Address ?? throw trail.Refuse("uses a pointer that is not the address of a variable");

    /// <summary>Taking a real element's address checks its index, as loading it does.</summary>
    private void PushAddress(Trail trail, Address address)
    {
        if (address is ElementAddress)
        {
            memory.Load(trail, address);
        }

        trail.Push(address);
    }

    private Value LoadIndirect(ILOpCode code, Trail trail)
    {
        Address address = PopAddress(trail);
        Value value = memory.Load(trail, address);
        if (Fits(code, address.Type))
        {
            return value;
        }

        return code switch
        {
            Ldind_i4 when address.Type == typeof(float) => new Residual(
                trail.Compute(Arithmetic.BitsOfFloat, trail.Number(value))
            ),
            Ldind_r4 when address.Type == typeof(int) => new Residual(
                trail.Compute(Arithmetic.FloatOfBits, trail.Number(value))
            ),
            _ => throw trail.Refuse($"reads a {address.Type.Name} through a pointer of another size or type"),
        };
    }

    private void StoreIndirect(ILOpCode code, Trail trail)
    {
        Value value = trail.Pop();
        Address address = PopAddress(trail);
        if (!Fits(code, address.Type))
        {
            throw trail.Refuse(
                $"writes a {address.Type.Name} through a ref or a pointer of another type, or a reference through any"
            );
        }

        memory.Store(trail, address, value);
    }

    /// <summary>
    /// Pops what names a field or an element, and does something with its address on each trail that this leads to.
    /// </summary>
    private List<Trail> AtAddress(IlInstruction instruction, Trail trail, Action<Trail, Address> access)
    {
        Operand? index = instruction.Member is FieldInfo ? null : trail.PopNumber();
        Value owner = trail.Pop();
        if (owner is Known { Instance: null })
        {
            return [];
        }

        List<(Trail Trail, Address Address)> found = index is null
            ? [(trail, memory.Field(trail, owner, (FieldInfo)instruction.Member!))]
            : [.. memory.Element(trail, owner, index)];
        found.ForEach(at => access(at.Trail, at.Address));
        return found.ConvertAll(at => at.Trail);
    }
}
