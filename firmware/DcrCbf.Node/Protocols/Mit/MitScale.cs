using DcrCbf.Control;

namespace DcrCbf.Node.Protocols.Mit;

/// <summary>A field whose counts run evenly from minus a range to plus it. Zero lies between two of them.</summary>
public sealed class MitScale
{
    private readonly float range;
    private readonly int mostCount;
    private readonly float halfStep;

    public MitScale(float range, int bits)
    {
        this.range = range;
        mostCount = (1 << bits) - 1;
        halfStep = range / mostCount;
    }

    public float Decode(int count) => (2 * count - mostCount) * halfStep;

    /// <summary>The highest count that is not above a finite value, or the range's end.</summary>
    /// <remarks>
    /// Dividing in float32 would now and then give the count next to it. So the nearest count is found first, and then
    /// tested with products that are exact for a field of 12 bits and a range of up to 12 significant ones.
    /// </remarks>
    public int Encode(float value)
    {
        float within = Scalar.Saturate(value, range);
        int nearest = NearestWithin(within);
        bool isAbove = (mostCount + 1) * within - (2 * nearest - mostCount) * range < within;
        return isAbove && nearest > 0 ? nearest - 1 : nearest;
    }

    public int Nearest(float value) => NearestWithin(Scalar.Saturate(value, range));

    private int NearestWithin(float value) => Scalar.Round(0.5f * (value + range) / halfStep, mostCount);
}
