using System.Device.Gpio;
using DcrCbf.Generated;
using DcrCbf.Node.Hardware;
using nanoFramework.Hardware.Esp32;

namespace DcrCbf.Esp32;

/// <summary>
/// The pins and the clock. A PinValue is a struct, which nanoCLR puts on the heap, so the cycle neither reads nor
/// writes one: outputs are toggled, and the emergency stop is read only when it has an edge.
/// </summary>
internal sealed class Esp32Board : IBoard
{
    private readonly GpioPin brakeRelease;
    private readonly GpioPin statusLed;
    private readonly GpioPin emergencyStop;
    private bool released;
    private bool lit;
    private bool stopOpen;

    /// <summary>
    /// Only the event thread counts openings and only the cycle counts those seen, so that no short press is missed.
    /// </summary>
    private int openings;

    private int openingsSeen;

    public Esp32Board()
    {
        var gpio = new GpioController();
        brakeRelease = gpio.OpenPin(BoardConfiguration.BrakeReleasePin, PinMode.Output);
        brakeRelease.Write(PinValue.Low);
        statusLed = gpio.OpenPin(BoardConfiguration.StatusLedPin, PinMode.Output);
        statusLed.Write(PinValue.Low);

        // A normally closed contact to ground, so that a broken wire stops the machine too.
        emergencyStop = gpio.OpenPin(BoardConfiguration.EmergencyStopPin, PinMode.InputPullUp);
        emergencyStop.ValueChanged += OnEdge;
        stopOpen = emergencyStop.Read() == PinValue.High;
    }

    public int Microseconds() => (int)HighResTimer.GetCurrent();

    public bool EmergencyStopPressed()
    {
        int seenBefore = openingsSeen;
        openingsSeen = openings;
        return openingsSeen != seenBefore || stopOpen;
    }

    public void ReleaseBrakes(bool release)
    {
        if (release != released)
        {
            released = release;
            brakeRelease.Toggle();
        }
    }

    public void ShowStatus(bool on)
    {
        if (on != lit)
        {
            lit = on;
            statusLed.Toggle();
        }
    }

    private void OnEdge(object sender, PinValueChangedEventArgs edge)
    {
        openings += edge.ChangeType == PinEventTypes.Rising ? 1 : 0;
        stopOpen = emergencyStop.Read() == PinValue.High;
    }
}
