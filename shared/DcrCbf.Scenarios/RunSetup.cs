using DcrCbf.Dynamics;
using DcrCbf.IO;
using DcrCbf.Robots;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Signals;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Scenarios.Walls;

namespace DcrCbf.Scenarios;

public enum BusModel
{
    /// <summary>Frames take no time, and the latency is exactly the scenario's.</summary>
    Ideal,

    /// <summary>Frames, SPI transfers and the control step take time, and the CAN driver is in the loop.</summary>
    Timed,
}

/// <summary>What the host sends the reference as.</summary>
public enum Quantity
{
    Position,
    Velocity,
    Torque,
}

/// <summary>What happens in one run. It changes the firmware only through the envelope's defaults.</summary>
public sealed record RunSetup(
    double Duration,
    double[] Start,
    int Seed,
    BusModel Bus,
    Quantity Quantity,
    Reference Reference,
    IReadOnlyList<Disturbance> Disturbances,
    PlantSetup Plant,
    IReadOnlyList<ScheduledFault> Faults
)
{
    /// <summary>What the host tells the walls, in the order of their times.</summary>
    public IReadOnlyList<WallCommand> WallCommands { get; init; } = [];

    public static RunSetup Read(Section root, Arm arm, JointLimits limits, double period)
    {
        Section run = root.Table("run");
        Section reference = root.Table("reference");
        double duration = run.Number("duration", new Bounds(period, InputLimits.Samples * period)) ?? 10;
        double[] start = ReadStart(run, arm, limits);
        Quantity quantity = reference.Choice<Quantity>("quantity") ?? Quantity.Position;
        return new RunSetup(
            Duration: duration,
            Start: start,
            Seed: run.Integer("seed", 0, int.MaxValue) ?? 1,
            Bus: run.Choice<BusModel>("bus") ?? BusModel.Ideal,
            Quantity: quantity,
            Reference: Reference.Read(reference, rest: quantity == Quantity.Position ? start : PerJoint.Zeros()),
            Disturbances: [.. root.Tables("disturbance").Select(section => Disturbance.Read(section, arm))],
            Plant: PlantSetup.Read(root.Table("plant"), duration),
            Faults: [.. root.Tables("fault").Select(section => ScheduledFault.Read(section, arm))]
        )
        {
            WallCommands = WallCommand.ReadAll(root),
        };
    }

    /// <summary>Bounds the sum of the run's disturbances.</summary>
    public DisturbanceBound DisturbanceBound(Arm arm, JointLimits limits) =>
        Disturbances.Aggregate(Signals.DisturbanceBound.None, (sum, next) => sum.Plus(next.Bound(arm, limits)));

    private static double[] ReadStart(Section run, Arm arm, JointLimits limits)
    {
        double[] start = run.Joints("start", Bounds.Position) ?? PerJoint.Of(limits.Middle);
        foreach (int i in PerJoint.Indices)
        {
            if (!limits.Contains(i, start[i], limits.Slack(i)))
            {
                throw run.Error(
                    "start",
                    $"puts joint '{arm.Joints[i].Name}' at {start[i].Show()}, more than a quarter of its range "
                        + $"outside {limits.Lower[i].Show()} to {limits.Upper[i].Show()}."
                );
            }
        }

        return start;
    }
}
