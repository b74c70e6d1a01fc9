using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Node.Settings;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Verification.Checks;

/// <summary>The findings that need no dynamics: the control law, the start, the envelope, and the board.</summary>
public sealed class SetupCheck(Scenario scenario)
{
    /// <summary>A set of setpoints takes four cycles, and one may be lost.</summary>
    private const int LeastHostTimeoutCycles = 2 * PerJoint.Count;

    private const string GoesBeyond = "The scenario itself goes beyond its envelope.";

    private readonly ScenarioFile file = scenario.File;

    private NodeSettings Node => scenario.Firmware.NodeSettings;

    public IEnumerable<Finding> Findings()
    {
        return
        [
            .. Finding.Of(
                "control law",
                Basis.Proven,
                "Guarded, with barriers from the estimate, and the monitors on.",
                ControlLaw()
            ),
            .. Finding.Of(
                "latency",
                Basis.Proven,
                $"{file.Latency.Show()} s, of which the board accounts for one period.",
                [Latency()]
            ),
            .. Finding.Of("start", Basis.Proven, "At rest and inside the limits.", PerJoint.Of(Start)),
            .. Finding.Of(
                "envelope",
                Basis.Proven,
                "The scenario's own plant and disturbances lie inside it. "
                    + $"Of a payload of {file.Envelope.Plant.Payload.Show()} kg, "
                    + $"{file.Envelope.Plant.PayloadStep.Show()} may be picked up or dropped in motion.",
                OutsideEnvelope()
            ),
            .. file.Commands.IsTorque ? FrozenReadings() : [],
            .. Finding.Of("board", Basis.Proven, "The pins and the CAN controller are set up.", Board()),
            .. Finding.Of(
                "pins",
                Basis.Proven,
                "Every pin can do its job on an original ESP32.",
                file.Board.Pins.Select(pin => Esp32Pins.Problem(pin.Value, pin.Key)),
                Outcome.Warn
            ),
        ];
    }

    private static string? Beyond(string key, double[] values, double[] bounds)
    {
        double[] needed = [.. values.Zip(bounds, (value, bound) => Math.Max(Math.Abs(value), bound))];
        if (needed.Zip(bounds).All(pair => pair.First <= 1.000001 * pair.Second))
        {
            return null;
        }

        string shown = needed is [var single] ? single.Show(8) : needed.Show(8);
        return $"{GoesBeyond} Set envelope.{key} = {shown}.";
    }

    private IEnumerable<string> ControlLaw()
    {
        if (file.Controller.Profile != Profile.Guarded)
        {
            yield return "The paper profile knows nothing of braking distance, speed limits or latency. "
                + "Set controller.profile = \"guarded\".";
        }

        if (file.Controller.Method != BarrierMethod.Dcr)
        {
            yield return "The margins hold only for barriers that use the estimate. Set controller.method = \"dcr\".";
        }

        if (file.Supervisor.Monitors == false)
        {
            yield return "Wrong readings would go unnoticed. Set supervisor.monitors = true.";
        }
    }

    private string? Latency()
    {
        if (file.Latency > 0.999 * file.Period)
        {
            return null;
        }

        return $"No board sends a command {file.Latency.Show()} s after its measurement. "
            + $"Set run.latency = {file.Period.Show(6)} or more.";
    }

    private string? Start(int i)
    {
        if (file.Limits.Contains(i, file.Run.Start[i]))
        {
            return null;
        }

        double margin = scenario.Tuning.Settings.Joints[i].Margin;
        double lowest = file.Limits.Lower[i] + margin;
        double highest = file.Limits.Upper[i] - margin;
        return $"{file.QuotedName(i)} starts past its limit. "
            + $"Set its run.start between {lowest.Show(4)} and {highest.Show(4)}.";
    }

    /// <summary>A joint that takes a speed is also held against its commands, and needs no velocity for this.</summary>
    private IEnumerable<Finding> FrozenReadings() =>
        Finding.Of(
            "frozen reading",
            Basis.Proven,
            $"Noticed above speeds of {PerJoint.Of(VelocityResolution).Show(2)}. "
                + "Below them only a second sensor can tell it from rest.",
            [.. PerJoint.Of(Frozen), FrozenAtRest()],
            Outcome.Warn
        );

    private double VelocityResolution(int i) => Node.Axes[i].VelocityResolution;

    private string? Frozen(int i)
    {
        double tolerable = 0.01 * file.Limits.Velocity[i];
        if (!file.Monitored || VelocityResolution(i) <= tolerable)
        {
            return null;
        }

        return $"A reading of {file.QuotedName(i)} that freezes below a speed of {VelocityResolution(i).Show(2)} "
            + $"may go unnoticed. Set its supervisor.velocity_resolution = {Finding.AtMost(tolerable)} or less, "
            + "if the drive resolves that.";
    }

    /// <summary>Without friction or whole encoder steps, a joint that the filter holds is never quite still.</summary>
    private string? FrozenAtRest()
    {
        Uncertainty envelope = file.Envelope.Plant;
        IEnumerable<int> still = PerJoint.Indices.Where(i => envelope.Breakaway(i) > 0 || envelope.DifferencedVelocity);
        string names = string.Join(", ", still.Select(file.QuotedName));
        return names.Length == 0
            ? null
            : $"The speed of {names} can read exactly zero for long. A reading that freezes then goes unnoticed, and the "
                + "joint can be driven past its limit. Only a second sensor or an end stop covers that.";
    }

    private IEnumerable<string?> OutsideEnvelope()
    {
        var own = new Envelope(file.Run.DisturbanceBound(file.Arm, file.Limits), file.Run.Plant.Errors);
        return own.Amounts()
            .Zip(file.Envelope.Amounts(), (entry, bound) => Beyond(entry.Key, entry.Values, bound.Values))
            .Concat(BeyondInKind(own.Plant, file.Envelope.Plant));
    }

    private static IEnumerable<string> BeyondInKind(Uncertainty plant, Uncertainty envelope)
    {
        if (PerJoint.Indices.Any(i => plant.Stiffness[i] < envelope.Stiffness[i]))
        {
            double[] least = PerJoint.Of(i => Math.Min(plant.Stiffness[i], envelope.Stiffness[i]));
            yield return $"{GoesBeyond} Set envelope.stiffness = {TomlWriter.Literal(least)}.";
        }

        if (plant.DifferencedVelocity && !envelope.DifferencedVelocity)
        {
            yield return $"{GoesBeyond} Set envelope.differenced_velocity = true.";
        }
    }

    private IEnumerable<string> Board()
    {
        if (file.Can is { Controller: CanController.Native, NativeTiming: null })
        {
            yield return "nanoFramework.Device.Can needs the bit timing for your image's clock. "
                + "Set can.native_timing = [prescaler, segment 1, segment 2, jump width], "
                + "or can.controller = \"mcp2515\".";
        }

        if (file.Drives.Watchdog < 2.99 * file.Period)
        {
            yield return "The drives' watchdog would trip on one lost frame. "
                + $"Set drives.watchdog = {(3 * file.Period).Show()} or more.";
        }

        if (Node.HostTimeoutCycles < LeastHostTimeoutCycles)
        {
            yield return "A set of setpoints takes four cycles, and one may be lost. "
                + $"Set supervisor.host_timeout = {(LeastHostTimeoutCycles * file.Period).Show()} or more.";
        }
    }
}
