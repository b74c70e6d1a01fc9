using System.Reflection;

namespace DcrCbf.Specialiser.Ir;

/// <summary>The plain method that code comes from, with the calls that led to it.</summary>
public sealed class Origin(MethodBase method, Origin? caller)
{
    public MethodBase Method { get; } = method;

    /// <summary>From this method outward.</summary>
    public IEnumerable<MethodBase> Chain
    {
        get
        {
            for (Origin? origin = this; origin is not null; origin = origin.Caller)
            {
                yield return origin.Method;
            }
        }
    }

    private Origin? Caller { get; } = caller;

    public static string NameOf(MethodBase method) => $"{method.DeclaringType?.Name}.{method.Name}";
}

/// <summary>What an instruction does. The remarks name its operands.</summary>
public abstract record Operation;

public sealed record Compute(Arithmetic Arithmetic) : Operation;

public abstract record SlotAccess(Slot Slot) : Operation;

public sealed record LoadSlot(Slot Slot) : SlotAccess(Slot);

/// <remarks>The value.</remarks>
public sealed record StoreSlot(Slot Slot) : SlotAccess(Slot);

/// <remarks>The array and the index.</remarks>
public sealed record LoadElement(bool InRange) : Operation;

/// <remarks>The array, the index and the value.</remarks>
public sealed record StoreElement(bool InRange) : Operation;

/// <remarks>The object.</remarks>
public sealed record LoadField(FieldInfo Field) : Operation;

/// <remarks>The object and the value.</remarks>
public sealed record StoreField(FieldInfo Field) : Operation;

/// <remarks>The arguments.</remarks>
public sealed record CallFunction(Routine Callee) : Operation;

/// <summary>A call that is left as it is. It may throw, and use any array or object, but no slot.</summary>
/// <remarks>The receiver, then the arguments.</remarks>
public sealed record CallOutside(MethodInfo Method) : Operation;

/// <summary>Marks where the code of a stage begins, for measurements.</summary>
public sealed record Probe(int Stage) : Operation;

public sealed record Instruction(Operation Operation, Variable? Target, Operand[] Operands, Origin Origin)
{
    private static readonly Compute Copying = new(Arithmetic.Copy);

    /// <summary>The slot that it loads or stores, if any.</summary>
    public Slot? Slot => (Operation as SlotAccess)?.Slot;

    public bool IsCopy => Operation is Compute { Arithmetic: Arithmetic.Copy };

    public bool IsCall => Operation is CallFunction or CallOutside;

    public bool MayThrow => IsCall || Operation is LoadElement { InRange: false } or StoreElement { InRange: false };

    /// <summary>Whether it matters even if its result is not used.</summary>
    public bool HasEffect => MayThrow || Operation is StoreSlot or StoreElement or StoreField or Probe;

    public static Instruction Copy(Variable target, Operand source, Origin origin) =>
        new(Copying, target, [source], origin);

    /// <summary>The variables in some operands, once for each time that they are read.</summary>
    public static IEnumerable<Variable> VariablesIn(Operand[] operands)
    {
        foreach (Operand operand in operands)
        {
            if (operand is Variable variable)
            {
                yield return variable;
            }
            else if (operand is Nested nested)
            {
                foreach (Variable inner in VariablesIn(nested.Instruction.Operands))
                {
                    yield return inner;
                }
            }
        }
    }
}
