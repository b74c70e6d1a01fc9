using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Checks;

/// <summary>The findings that need no dynamics: the control law, the start, the envelope, and the board.</summary>
public sealed class SetupCheck(Scenario scenario)
{
    /// <summary>On the original ESP32, 6 to 11 belong to the flash, 1 and 3 to the serial port, and the rest of these do not exist.</summary>
    private static readonly int[] UnusablePins = [1, 3, 6, 7, 8, 9, 10, 11, 20, 24, 28, 29, 30, 31];

    /// <summary>These toggle or are pulled up while the chip boots.</summary>
    private static readonly int[] LiveAtBoot = [0, 2, 5, 12, 14, 15];

    private readonly ScenarioFile file = scenario.File;

    private AxisSettings[] Axes => scenario.Firmware.NodeSettings.Axes;

    public IEnumerable<Finding> Findings() =>
        [
            .. Finding.Of(
                "control law",
                Basis.Proven,
                "Guarded, with barriers from the estimate, and the monitors on.",
                [
                    file.Controller.Profile == Profile.Guarded
                        ? null
                        : "The paper profile knows nothing of braking distance, speed limits or latency. Set controller.profile = \"guarded\".",
                    file.Controller.Method == BarrierMethod.Dcr
                        ? null
                        : "The margins hold only for barriers that use the estimate. Set controller.method = \"dcr\".",
                    file.Supervisor.Monitors != false
                        ? null
                        : "Wrong readings would go unnoticed. Set supervisor.monitors = true.",
                ]
            ),
            .. Finding.Of(
                "latency",
                Basis.Proven,
                $"{file.Latency.Show()} s, of which the board accounts for one period.",
                [
                    file.DelaysTorque
                        ? null
                        : $"No board sends a torque {file.Latency.Show()} s after its measurement. Set run.latency = {file.Period.Show(6)} or more.",
                ]
            ),
            .. Finding.Of("start", Basis.Proven, "At rest and inside the limits.", PerJoint.Of(Start)),
            .. Finding.Of(
                "envelope",
                Basis.Proven,
                "The scenario's own plant and disturbances lie inside it.",
                OutsideEnvelope()
            ),
            .. Finding.Of(
                "frozen reading",
                Basis.Proven,
                $"Noticed above speeds of {Axes.Select(axis => (double)axis.VelocityResolution).Show(2)}. Below them only a second sensor can tell it from rest.",
                PerJoint.Of(Frozen),
                Outcome.Warn
            ),
            .. Finding.Of("board", Basis.Proven, "The pins and the CAN controller are set up.", Board()),
            .. Finding.Of(
                "pins",
                Basis.Proven,
                "Every pin can do its job on an original ESP32.",
                file.Board.Pins.Select(Pin),
                Outcome.Warn
            ),
        ];

    private static string? Pin(KeyValuePair<string, int> pin) =>
        pin.Value > 39
        || UnusablePins.Contains(pin.Value)
        || (pin.Value >= 34 && pin.Key != "miso")
        || (pin.Key == "brake_release" && LiveAtBoot.Contains(pin.Value))
            ? $"On an original ESP32, pin {pin.Value} cannot serve as {pin.Key}. Unless you have another chip, set board.{pin.Key} to a free one of 25, 26, 27, 32 and 33."
            : null;

    private string? Start(int i)
    {
        (double start, double margin) = (file.Run.Start[i], scenario.Tuning.Settings.Joints[i].Margin);
        return start >= file.Limits.Lower[i] && start <= file.Limits.Upper[i]
            ? null
            : $"'{file.Arm.Joints[i].Name}' starts past its limit. Set its run.start between {(file.Limits.Lower[i] + margin).Show(4)} and {(file.Limits.Upper[i] - margin).Show(4)}.";
    }

    private string? Frozen(int i) =>
        !file.Monitored || Axes[i].VelocityResolution <= 0.01 * file.Limits.Velocity[i]
            ? null
            : $"A reading of '{file.Arm.Joints[i].Name}' that freezes below a speed of {((double)Axes[i].VelocityResolution).Show(2)} may go unnoticed. "
                + $"Set its supervisor.velocity_resolution = {Finding.AtMost(0.01 * file.Limits.Velocity[i])} or less, if the drive resolves that.";

    private IEnumerable<string> OutsideEnvelope() =>
        from pair in new Envelope(DisturbanceBound.Of(file.Run.Disturbances, file.Arm, file.Limits), file.Run.Plant)
            .Entries()
            .Zip(file.Envelope.Entries())
        let needed = pair.First.Values.Zip(pair.Second.Values, (own, bound) => Math.Max(Math.Abs(own), bound)).ToArray()
        where needed.Zip(pair.Second.Values).Any(values => values.First > 1.000001 * values.Second)
        select $"The scenario itself goes beyond its envelope. Set envelope.{pair.First.Key} = {(needed is [var single] ? single.Show(8) : needed.Show(8))}.";

    private IEnumerable<string?> Board() =>
        [
            file.Can is { Controller: CanController.Native, NativeTiming: null }
                ? "nanoFramework.Device.Can needs the bit timing for your image's clock. Set can.native_timing = [prescaler, segment 1, segment 2, jump width], or can.controller = \"mcp2515\"."
                : null,
            file.Drives.Watchdog >= 2.99 * file.Period
                ? null
                : $"The drives' watchdog would trip on one lost frame. Set drives.watchdog = {(3 * file.Period).Show()} or more.",
            scenario.Firmware.NodeSettings.HostTimeoutCycles >= 8
                ? null
                : $"A set of setpoints takes four cycles, and one may be lost. Set supervisor.host_timeout = {(8 * file.Period).Show()} or more.",
        ];
}
