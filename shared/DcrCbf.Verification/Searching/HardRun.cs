using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Options;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;
using DcrCbf.Tuning.Rehearsing;
using DcrCbf.Verification.Campaigns;

namespace DcrCbf.Verification.Searching;

/// <summary>
/// A manoeuvre on a machine near the envelope's extremes, with its disturbance, its noise and any fault.
/// </summary>
internal static class HardRun
{
    // The parts of a run's genes.
    public const int Motion = 0;
    public const int Machine = 1;
    public const int Disturbance = 2;
    public const int Failure = 3;

    /// <summary>Those after which the node cannot brake the whole arm.</summary>
    private static readonly FaultKind[] GraveFaults =
    [
        FaultKind.DriveError,
        FaultKind.DriveError,
        FaultKind.DriveReboot,
        FaultKind.SilentJoint,
        FaultKind.StaleJoint,
        FaultKind.DeadBoard,
        FaultKind.BusOff,
        FaultKind.StuckSpool,
        FaultKind.StuckSpool,
        FaultKind.StuckSpool,
    ];

    public static RunScript Script(Scenario scenario, Genes genes, bool withFault)
    {
        Random motion = genes.Part(Motion);
        Random failure = genes.Part(Failure);
        Quantity quantity = Enum.GetValues<Quantity>()[motion.Next(scenario.File.Commands.IsTorque ? 3 : 2)];
        Manoeuvre manoeuvre = new ManoeuvreDraw(scenario.File, scenario.Tuning.Settings, motion).Draw();
        var disturbance = new RunDraw(scenario, genes.Part(Disturbance));
        var machine = new RunDraw(scenario, genes.Part(Machine));
        double faultTime = manoeuvre.Duration * failure.NextDouble();
        double duration = withFault ? machine.DurationAfter(faultTime) : manoeuvre.Duration;
        var tables = new Table
        {
            ["run"] = disturbance.Run(manoeuvre.Start, duration),
            ["reference"] = Reference(manoeuvre, scenario.File.Limits, quantity),
            ["disturbance"] = disturbance.Disturbances(manoeuvre.Duration),
            ["plant"] = machine.Plant(manoeuvre.Duration, atEnds: 0.9),
            ["fault"] = TomlNode.List(withFault ? [Fault(scenario, faultTime, failure)] : []),
        };
        return new RunScript(scenario.File, WallDraw.Amend(tables, scenario, motion));
    }

    private static Table Reference(Manoeuvre manoeuvre, JointLimits limits, Quantity quantity)
    {
        double[][] targets = quantity switch
        {
            Quantity.Position => manoeuvre.Setpoints(limits),
            Quantity.Velocity => manoeuvre.Targets(_ => 0, i => limits.Velocity[i]),
            _ => manoeuvre.Targets(_ => 0, i => limits.Effort[i]),
        };
        return new Table
        {
            ["kind"] = "steps",
            ["quantity"] = Choices.NameOf(quantity),
            ["times"] = manoeuvre.Times,
            ["targets"] = TomlNode.List(targets.Select(row => (TomlNode)row)),
        };
    }

    private static Table Fault(Scenario scenario, double time, Random random)
    {
        var draw = new RunDraw(scenario, random);
        FaultKind[] grave = [.. GraveFaults.Where(kind => ScheduledFault.CanStrike(kind, scenario.File.Commands.Kind))];
        return draw.Fault(random.OneIn(6) ? draw.AnyFaultKind() : grave[random.Next(grave.Length)], time);
    }
}
