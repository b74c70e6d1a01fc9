using System.Reflection;
using System.Runtime.InteropServices;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>What the node's objects take on a 32-bit nanoCLR, from a walk of the same objects on the desktop.</summary>
internal static class HeapEstimate
{
    /// <summary>The heap's unit. An object takes one and one for each field; an array two, and its elements.</summary>
    private const int Block = 12;

    public static int Bytes(Scenario scenario)
    {
        var rig = new Rig(scenario, scenario.File.Run, keepTrace: false, tape: new BoardTape());
        HashSet<object> seen = new(ReferenceEqualityComparer.Instance);
        int Blocks(object? value)
        {
            if (value is null || value.GetType().IsValueType || !seen.Add(value))
            {
                return 0;
            }

            if (value is Array array)
            {
                return 2
                    + (
                        array is object[] items
                            ? items.Length + items.Sum(Blocks)
                            : (array.Length * Marshal.SizeOf(SizedAs(array)) + Block - 1) / Block
                    );
            }

            // The simulated board and chip are no part of the firmware.
            return value.GetType().Namespace is "DcrCbf.Control" or "DcrCbf.Node" or "DcrCbf.Generated"
                ? 1 + Fields(value.GetType()).Sum(field => 1 + Blocks(field.GetValue(value)))
                : 0;
        }

        return Block * (Blocks(rig.Node) + Blocks(scenario.Firmware.FilterSettings));
    }

    private static Type SizedAs(Array array) => array is bool[] ? typeof(byte) : array.GetType().GetElementType()!;

    private static IEnumerable<FieldInfo> Fields(Type? type) =>
        type is null
            ? []
            : type.GetFields(
                    BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly
                )
                .Concat(Fields(type.BaseType));
}
