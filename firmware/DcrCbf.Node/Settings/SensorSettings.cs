namespace DcrCbf.Node.Settings;

/// <summary>Where in which frame a sensor sends its count, and what that means.</summary>
public sealed class SensorSettings
{
    /// <summary>As a frame has it, with the mark of an extended one.</summary>
    public int Id;

    /// <summary>Of a CANopen sensor, which needs an NMT start. 0 for any other.</summary>
    public int NodeId;

    /// <summary>For how many cycles a reading stands. 0 for a sensor that answers each SYNC.</summary>
    public int HoldCycles;

    /// <summary>The bytes that a frame needs to hold the count.</summary>
    public int Length;

    public bool BigEndian;

    /// <summary>The count's place, with the frame's eight bytes read as one number in their byte order.</summary>
    public int LowestBit,
        Bits;

    /// <summary>Whether the highest counts mean "error" and "not available", as in J1939.</summary>
    public bool HasErrorCodes;

    /// <summary>The count at which the sensor starts again from zero. 0 where that is when its bits overflow.</summary>
    public int WrapCounts;

    /// <summary>The counts in a continuous joint's window; 0 for any other joint.</summary>
    public int WindowCounts;

    /// <summary>The count in the middle of the sensor's travel.</summary>
    public int MiddleCount;

    /// <summary>The angle at that count, and that of one count.</summary>
    public float Middle,
        Scale;
}
