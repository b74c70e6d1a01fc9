using System.Reflection;
using System.Runtime.CompilerServices;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>What a local, an argument or a place on the IL stack holds while the plain code is evaluated.</summary>
internal abstract record Value;

/// <summary>A value that the specialised code has too: a number, or an array that an entry is given.</summary>
internal sealed record Residual(Operand Operand) : Value;

/// <summary>An object of the graph, or null.</summary>
internal sealed record Known(object? Instance) : Value
{
    public bool Equals(Known? other) => other is not null && ReferenceEquals(Instance, other.Instance);

    public override int GetHashCode() => RuntimeHelpers.GetHashCode(Instance);
}

/// <summary>What a <c>ref</c> points to.</summary>
internal abstract record Address(Type Type) : Value;

/// <summary>A local or an argument, by its place among the cells of all frames.</summary>
internal sealed record CellAddress(int Cell, Type Type) : Address(Type);

/// <summary>A field or an element of a known object which the specialised code does without.</summary>
internal sealed record Place(Known Owner, FieldInfo? Field, int Index, Type Type) : Address(Type)
{
    public object? Initial => Field is null ? ((Array)Owner.Instance!).GetValue(Index) : Field.GetValue(Owner.Instance);
}

/// <summary>An element of an array that the specialised code has.</summary>
internal sealed record ElementAddress(Value Array, Operand Index, Type Type) : Address(Type);

/// <summary>A field of an object that the specialised code has.</summary>
internal sealed record FieldAddress(Known Owner, FieldInfo Field) : Address(Field.FieldType);
