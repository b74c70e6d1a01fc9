using System.Device.Gpio;
using DcrCbf.Generated;
using DcrCbf.Node.Hardware;
using nanoFramework.Hardware.Esp32;

namespace DcrCbf.Esp32;

/// <summary>
/// The pins and the clock. A PinValue is a struct, which nanoCLR puts on the heap, so the cycle toggles its
/// outputs instead of writing them.
/// </summary>
internal sealed class Esp32Board : IBoard
{
    private readonly GpioPin brakeRelease;
    private readonly GpioPin statusLed;
    private readonly StopContact emergencyStop;

    /// <summary>Null where the scenario has no such pin.</summary>
    private readonly GpioPin alive;

    private bool released;
    private bool lit;

    public Esp32Board()
    {
        var gpio = new GpioController();
        brakeRelease = gpio.OpenPin(BoardConfiguration.BrakeReleasePin, PinMode.Output);
        brakeRelease.Write(PinValue.Low);
        statusLed = gpio.OpenPin(BoardConfiguration.StatusLedPin, PinMode.Output);
        statusLed.Write(PinValue.Low);
        emergencyStop = new StopContact(gpio.OpenPin(BoardConfiguration.EmergencyStopPin, PinMode.InputPullUp));
        alive = BoardConfiguration.AlivePin < 0 ? null : gpio.OpenPin(BoardConfiguration.AlivePin, PinMode.Output);
    }

    public int Microseconds() => (int)HighResTimer.GetCurrent();

    public bool EmergencyStopPressed() => emergencyStop.IsPressed();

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

    /// <summary>One edge, for a watchdog outside the board.</summary>
    public void ShowAlive() => alive?.Toggle();

    /// <summary>Until the next reset. An input ignores a toggle, so a cycle that resumes cannot open them.</summary>
    public void CloseBrakesForGood()
    {
        brakeRelease.Write(PinValue.Low);
        brakeRelease.SetPinMode(PinMode.InputPullDown);
    }
}
