namespace DcrCbf.Node.Protocols.CanOpen;

/// <summary>
/// Keeps a continuous joint's count within a window around zero, however often the drive's counter wraps around.
/// </summary>
internal sealed class CountWindow
{
    private readonly int width;
    private int lastCounts;
    private int place;

    public CountWindow(int width) => this.width = width;

    /// <summary>For a counter that starts afresh.</summary>
    public void Restart()
    {
        lastCounts = 0;
        place = 0;
    }

    public int Follow(int counts)
    {
        // A difference of counts stays right across the wrap.
        place += (counts - lastCounts) % width;
        lastCounts = counts;
        if (place > width / 2)
        {
            place -= width;
        }
        else if (place < -width / 2)
        {
            place += width;
        }

        return place;
    }
}
