namespace DcrCbf.Specialiser.Ir;

/// <summary>Instructions that run in a row, and where to go after them.</summary>
public sealed class Block
{
    public List<Instruction> Instructions { get; set; } = [];

    public Ending Ending { get; set; } = Ending.Throw;

    /// <summary>Its place in its routine's list, as of the last <see cref="Routine.Reorder"/>.</summary>
    public int Index { get; internal set; }

    /// <summary>As of the last <see cref="Routine.Reorder"/>.</summary>
    public List<Block> Predecessors { get; } = [];

    public Block[] Successors => Ending.Targets;
}

public enum EndingKind
{
    Jump,

    /// <summary>To the first target if the comparison of the two operands holds, else to the second.</summary>
    Branch,

    /// <summary>With the operand, if there is one.</summary>
    Return,

    /// <summary>
    /// Where the plain code would throw: an index out of range, a null reference, or a division of ints.
    /// </summary>
    Throw,
}

public sealed record Ending(EndingKind Kind, Operand[] Operands, Block[] Targets, Relation Relation = default)
{
    public static readonly Ending Throw = new(EndingKind.Throw, [], []);

    public static Ending Jump(Block target) => new(EndingKind.Jump, [], [target]);

    public static Ending Branch(Relation relation, Operand left, Operand right, Block ifTrue, Block ifFalse) =>
        new(EndingKind.Branch, [left, right], [ifTrue, ifFalse], relation);

    public static Ending Return(Operand? value) => new(EndingKind.Return, value is null ? [] : [value], []);
}
