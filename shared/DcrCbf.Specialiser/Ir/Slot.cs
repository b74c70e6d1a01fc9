namespace DcrCbf.Specialiser.Ir;

/// <summary>A piece of state that outlasts a call: a number that changes, or a reference that never does.</summary>
/// <param name="initial">
/// A <see cref="Constant"/>, or the array or object to copy; null if the caller supplies it.
/// </param>
public sealed class Slot(string name, Type type, object? initial)
{
    public string Name { get; } = name;

    public Type Type { get; } = type;

    public object? Initial { get; } = initial;

    public bool IsReference => !Type.IsValueType;
}
