using System.Reflection;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Cli.Firmware;

/// <summary>
/// The stages that the cycle's cost is shared among. A statement belongs to the plain class that it comes from.
/// </summary>
internal static class Stages
{
    private const int CycleAndClock = 0;
    private const int SpiTransfers = 1;

    /// <summary>Each with the beginnings of its classes' full names. The numerics belong to their callers.</summary>
    private static readonly (string Name, string[] Classes)[] All =
    [
        ("cycle and clock", ["DcrCbf.Node.ControllerNode", "DcrCbf.Node.Supervision.CycleTimer"]),
        ("SPI transfers", []),
        (
            "SPI driver and drives",
            [
                "DcrCbf.Node.Can.",
                "DcrCbf.Node.Drives.",
                "DcrCbf.Node.Protocols.",
                "DcrCbf.Node.Sensors.",
                "DcrCbf.Node.Traffic.",
            ]
        ),
        ("host commands", ["DcrCbf.Node.Host."]),
        ("supervisor", ["DcrCbf.Node.Supervision."]),
        ("model", ["DcrCbf.Generated."]),
        (
            "observer and barriers",
            [
                "DcrCbf.Control.Guarded.",
                "DcrCbf.Control.Paper.",
                "DcrCbf.Control.Speeds.",
                "DcrCbf.Control.Laws.ControlLaw",
            ]
        ),
        ("QP", ["DcrCbf.Control.Qp."]),
        ("telemetry", ["DcrCbf.Node.Reporting."]),
    ];

    public static IEnumerable<string> Names => All.Select(stage => stage.Name);

    public static int Of(Instruction statement)
    {
        if (statement.Operation is CallOutside call && call.Method.DeclaringType!.IsSubclassOf(typeof(Delegate)))
        {
            return SpiTransfers;
        }

        return statement.Origin.Chain.Select(Of).FirstOrDefault(stage => stage >= 0, CycleAndClock);
    }

    private static int Of(MethodBase method) =>
        Array.FindIndex(All, stage =>
            stage.Classes.Any(name => method.DeclaringType!.FullName!.StartsWith(name, StringComparison.Ordinal))
        );
}
