using System.Device.Gpio;
using nanoFramework.Hardware.Esp32;

namespace DcrCbf.Esp32;

/// <summary>
/// The emergency stop: a normally closed contact to ground, so that a broken wire stops the machine too. Its first edge
/// counts as a press at once, and it counts as released only when it is closed and has stopped bouncing.
/// </summary>
internal sealed class StopContact
{
    private const int SettlingMicroseconds = 50000;

    private readonly GpioPin pin;

    /// <summary>
    /// Only the event thread counts edges and only the cycle counts those seen, so that none is missed.
    /// </summary>
    private int edges;

    private int edgesSeen;
    private int lastEdgeAt;
    private bool settling;
    private bool open;

    public StopContact(GpioPin pin)
    {
        this.pin = pin;
        pin.ValueChanged += (_, _) => edges++;
        open = pin.Read() == PinValue.High;
    }

    /// <summary>Reading a pin allocates, so it is read only once after each burst of edges.</summary>
    public bool IsPressed()
    {
        if (edges != edgesSeen)
        {
            edgesSeen = edges;
            lastEdgeAt = (int)HighResTimer.GetCurrent();
            settling = true;
        }
        else if (settling && (int)HighResTimer.GetCurrent() - lastEdgeAt >= SettlingMicroseconds)
        {
            open = pin.Read() == PinValue.High;
            settling = false;
        }

        return settling || open;
    }
}
