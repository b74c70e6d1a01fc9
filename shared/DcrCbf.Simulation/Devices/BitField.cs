using DcrCbf.Simulation.Bus;

namespace DcrCbf.Simulation.Devices;

/// <summary>A run of bits in a frame's data.</summary>
internal readonly record struct BitField(int Start, int Bits)
{
    /// <summary>The largest magnitude that it carries as a signed number.</summary>
    public long MostSigned => (1L << (Bits - 1)) - 1;

    public long MostUnsigned => (1L << Bits) - 1;

    /// <summary>In a row of such fields, the one at this index.</summary>
    public BitField this[int index] => this with { Start = Start + index * Bits };

    public int Read(in BusFrame frame) => frame.Field(Start, Bits);

    public bool IsSet(in BusFrame frame) => Read(frame) != 0;

    /// <summary>The value's lowest bits, in their place.</summary>
    public ulong Place(long value) => (ulong)(value & MostUnsigned) << Start;

    /// <summary>The nearest signed number that the field carries, in its place.</summary>
    public ulong Saturate(double steps) => Place((long)Math.Clamp(Math.Round(steps), -MostSigned, MostSigned));
}
