using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Scenarios;

public enum BusModel
{
    /// <summary>Frames take no time, and the latency is exactly the scenario's.</summary>
    Ideal,

    /// <summary>Frames, SPI transfers and the control step take time, and the CAN controller's driver is in the loop.</summary>
    Timed,
}

/// <summary>What the host sends the reference as.</summary>
public enum Quantity
{
    Position,
    Velocity,
    Torque,
}

/// <summary>What happens in one run. None of it changes the firmware, except through the envelope's defaults.</summary>
public sealed record RunSetup(
    double Duration,
    double[] Start,
    int Seed,
    BusModel Bus,
    Quantity Quantity,
    Reference Reference,
    IReadOnlyList<Disturbance> Disturbances,
    Uncertainty Plant,
    IReadOnlyList<ScheduledFault> Faults
)
{
    public static RunSetup Read(Section root, Arm arm, JointLimits limits, double period)
    {
        Section run = root.Table("run"),
            reference = root.Table("reference");
        double duration = run.Number("duration", new Bounds(period, InputLimits.Samples * period)) ?? 10;
        double[] start = run.Joints("start", Bounds.Position) ?? PerJoint.Of(limits.Middle);
        foreach (
            int i in PerJoint.Indices.Where(i =>
                start[i] < limits.Lower[i] - limits.Slack(i) || start[i] > limits.Upper[i] + limits.Slack(i)
            )
        )
        {
            throw run.Error(
                "start",
                $"puts joint '{arm.Joints[i].Name}' at {start[i].Show()}, more than a quarter of its range outside {limits.Lower[i].Show()} to {limits.Upper[i].Show()}."
            );
        }

        Quantity quantity = reference.Choice<Quantity>("quantity") ?? Quantity.Position;
        return new(
            duration,
            start,
            run.Integer("seed", 0, int.MaxValue) ?? 1,
            run.Choice<BusModel>("bus") ?? BusModel.Ideal,
            quantity,
            Reference.Read(reference, quantity == Quantity.Position ? start : new double[4]),
            [.. root.Tables("disturbance").Select(section => Disturbance.Read(section, arm))],
            Uncertainty.Read(root.Table("plant"), Uncertainty.None, -0.9),
            [.. root.Tables("fault").Select(section => ScheduledFault.Read(section, arm))]
        );
    }
}
