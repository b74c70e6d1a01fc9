using DcrCbf.Node.Hardware;
using DcrCbf.Node.Host;
using DcrCbf.Node.Settings;

namespace DcrCbf.Node.Sensors;

/// <summary>The controller's side of an encoder or an inclinometer that is a station of its own.</summary>
internal sealed class AngleSensor
{
    /// <summary>J1939 keeps the counts whose highest byte is above this for errors and for "not available".</summary>
    private const int MostValidByte = 0xFA;

    public readonly SensorSettings Settings;

    /// <summary>The last reading, in counts from the middle.</summary>
    public int Place;

    private int lastCount;

    /// <summary>For how many cycles after this one the last reading stands. Negative once it is overdue.</summary>
    private int cyclesLeft = -1;

    public AngleSensor(SensorSettings settings)
    {
        Settings = settings;
        lastCount = settings.MiddleCount;
    }

    public float Angle => Settings.Middle + Place * Settings.Scale;

    public bool HasReading => cyclesLeft >= 0;

    public bool AnswersSync => Settings.HoldCycles == 0;

    public bool IsAwaited => AnswersSync && !HasReading;

    public void BeginCycle() => cyclesLeft = AnswersSync || !HasReading ? -1 : cyclesLeft - 1;

    public bool Sent(CanFrame frame) => frame.Id == Settings.Id && frame.Length >= Settings.Length;

    public void Take(CanFrame frame)
    {
        int count = Settings.BigEndian
            ? HostProtocol.Signal(Reversed(frame.High), Reversed(frame.Low), Settings.LowestBit, Settings.Bits)
            : HostProtocol.Signal(frame.Low, frame.High, Settings.LowestBit, Settings.Bits);
        if (Settings.HasErrorCodes && ((count >> (Settings.Bits - 8)) & 0xFF) > MostValidByte)
        {
            return;
        }

        cyclesLeft = Settings.HoldCycles;
        if (Settings.WindowCounts == 0)
        {
            Place = Travel(Settings.MiddleCount, count);
        }
        else
        {
            Place = Nearest(Place + Travel(lastCount, count) % Settings.WindowCounts, Settings.WindowCounts);
            lastCount = count;
        }
    }

    private static int Reversed(int word) =>
        (word << 24) | ((word & 0xFF00) << 8) | ((word >> 8) & 0xFF00) | ((word >> 24) & 0xFF);

    /// <summary>For counts that are less than one and a half widths from zero, their equal within half a width.</summary>
    private static int Nearest(int counts, int width)
    {
        if (counts > width / 2)
        {
            return counts - width;
        }

        return counts < -width / 2 ? counts + width : counts;
    }

    /// <summary>The shorter way from one count to another. It is the same for signed and for unsigned counts.</summary>
    private int Travel(int from, int to)
    {
        int spareBits = 32 - Settings.Bits;
        if (Settings.WrapCounts == 0)
        {
            return ((to - from) << spareBits) >> spareBits;
        }

        int countBits = spareBits == 0 ? -1 : (1 << Settings.Bits) - 1;
        return Nearest(((to & countBits) - (from & countBits)) % Settings.WrapCounts, Settings.WrapCounts);
    }
}
