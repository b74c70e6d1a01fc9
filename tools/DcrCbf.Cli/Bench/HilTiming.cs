using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Cli.Bench;

/// <summary>What a bench in real time means for the native build, whose waits can be far shorter than a computer's.</summary>
internal static class HilTiming
{
    /// <summary>In s: a frame of full-speed USB, of which an answer needs one each way.</summary>
    private const double UsbRoundTrip = 0.002;

    /// <summary>Null if the node waits long enough for a drive that this computer plays.</summary>
    public static string? Warning(Scenario scenario)
    {
        double wait = scenario.Firmware.NodeSettings.AnswerTimeoutMicroseconds / 1e6;
        double period = (PerJoint.Count + 1) * UsbRoundTrip;
        return scenario.File.Board.IsNative && (wait < UsbRoundTrip || scenario.File.Period < period)
            ? $"the node waits {(1000 * wait).Show(2)} ms for each answer in a period of {(1000 * scenario.File.Period).Show()} ms, "
                + $"and a USB adapter may take {1000 * UsbRoundTrip} ms. If a fault ends the test, flash a bench scenario with "
                + $"supervisor.answer_timeout = {UsbRoundTrip} and controller.period = {Math.Max(period, scenario.File.Period).Show()}."
            : null;
    }

    /// <summary>What the timed bus expects of the cycles, to hold against those that the node reports.</summary>
    public static string? Expectation(Scenario scenario) =>
        scenario.File is { Board.IsNative: true, DelaysTorque: true }
            ? $"Estimated with real drives: {new CycleTimeCheck(scenario).Judge().Text}"
            : null;
}
