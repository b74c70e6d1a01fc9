using System.Text.RegularExpressions;
using DcrCbf.Compiler.Specialising;
using DcrCbf.IO;

namespace DcrCbf.Cli.Firmware;

/// <summary>What the specialised node takes of a board's memory, without the board's own few classes.</summary>
internal sealed partial record Footprint(long FlashBytes, int HeapBytes)
{
    /// <summary>
    /// The heap's unit on a 32-bit nanoCLR. An object takes one and one for each field; an array two, and its elements.
    /// </summary>
    private const int BlockBytes = 12;

    /// <summary>
    /// The size of the .pe file; and the RAM that the interpreter reports for tables and static fields, plus the
    /// objects.
    /// </summary>
    public static Footprint Of(NodeSource node)
    {
        using var program = new NanoProgram();
        NanoAssembly assembly = program.Build(ShippedSources.Specialised(node.Print()), "", []);
        Match tables = AssemblyRam().Match(program.Run(assembly, []));
        if (!tables.Success)
        {
            throw InputError.Of("this nanoCLR does not report the RAM of the assemblies that it loads.");
        }

        int blocks = node.Program.Slots().Where(slot => slot.IsReference).Sum(slot => BlocksOf(slot.Initial));
        int tableBytes = int.Parse(tables.Groups[1].Value, CultureInfo.InvariantCulture);
        return new Footprint(new FileInfo(assembly.Pe).Length, tableBytes + BlockBytes * blocks);
    }

    private static int BlocksOf(object? initial) =>
        initial switch
        {
            null => 0,
            Array array => 2 + (Buffer.ByteLength(array) + BlockBytes - 1) / BlockBytes,
            _ => 1 + initial.GetType().GetFields().Count(field => !field.IsStatic),
        };

    [GeneratedRegex($@"Assembly: {NanoProgram.Name}\d+ [^\n]*?\((\d+) RAM")]
    private static partial Regex AssemblyRam();
}
