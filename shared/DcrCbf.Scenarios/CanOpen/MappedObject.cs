namespace DcrCbf.Scenarios.CanOpen;

/// <summary>An object that a PDO carries.</summary>
/// <param name="Key">As in <see cref="ObjectKey"/>.</param>
public readonly record struct MappedObject(int Key, int Bits)
{
    public static readonly MappedObject ControlWord = new(ObjectKey.ControlWord, 16);
    public static readonly MappedObject StatusWord = new(ObjectKey.StatusWord, 16);
    public static readonly MappedObject Position = new(ObjectKey.ActualPosition, 32);
    public static readonly MappedObject Velocity = new(ObjectKey.ActualVelocity, 32);
    public static readonly MappedObject TargetTorque = new(ObjectKey.TargetTorque, 16);
    public static readonly MappedObject TargetVelocity = new(ObjectKey.TargetVelocity, 32);

    /// <summary>As an entry of a mapping parameter holds it.</summary>
    public int Entry => Key << 8 | Bits;

    public static MappedObject Of(int entry) => new(entry >>> 8, entry & 0xFF);
}
