namespace DcrCbf.Scenarios.CanOpen;

/// <summary>One whole number in a drive's dictionary. Values of 32 bits are kept as their bits.</summary>
/// <param name="Size">In bytes.</param>
public sealed record ObjectEntry(int Size, bool Signed = false)
{
    public bool Writable { get; init; } = true;

    public bool Mappable { get; init; }

    /// <summary>Null where the file states none.</summary>
    public int? Value { get; init; }

    /// <summary>Whether that is a DCF's value for one particular drive, and not the maker's default.</summary>
    public bool IsConfigured { get; init; }

    public int? LowLimit { get; init; }

    public int? HighLimit { get; init; }

    /// <summary>The value that the lowest bytes stand for.</summary>
    public int FromBits(int bits)
    {
        int unused = 32 - 8 * Size;
        return Signed ? bits << unused >> unused : bits << unused >>> unused;
    }

    /// <summary>Whether a value fits the type and the limits. Limits that contradict each other say nothing.</summary>
    public bool Allows(int value)
    {
        long least = LowLimit is { } low ? Number(low) : long.MinValue;
        long most = HighLimit is { } high ? Number(high) : long.MaxValue;
        bool withinLimits = least > most || (Number(value) >= least && Number(value) <= most);
        return FromBits(value) == value && withinLimits;
    }

    /// <summary>Whether it can be given this value, or has it for good.</summary>
    public bool CanHold(int value) => Writable ? Allows(value) : Value == value;

    private long Number(int value) => Signed ? value : (uint)value;
}
