using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Lowering;

/// <summary>
/// Moves an instruction whose result is read once, later in its block, to where it is read. On a stack machine that
/// saves a store and a load. Every operation keeps its own operands, so no result changes.
/// </summary>
/// <param name="hasExceptions">Without them, what may fail stays a statement, so that a test can follow it.</param>
internal sealed class Nesting(bool hasExceptions)
{
    private readonly List<Instruction> statements = [];

    /// <summary>The statements that may still move, by their targets.</summary>
    private readonly Dictionary<Variable, Instruction> movable = [];

    public static void Run(Routine routine, bool hasExceptions)
    {
        var liveness = new Liveness(routine);
        foreach (Block block in routine.Blocks)
        {
            new Nesting(hasExceptions).Rewrite(block, ReadOnce(block, liveness.AtEnd(block)));
        }
    }

    /// <summary>nanoCLR needs a variable on both sides of a reinterpretation.</summary>
    public static bool Reinterprets(Operation operation) =>
        operation is Compute { Arithmetic: Arithmetic.BitsOfFloat or Arithmetic.FloatOfBits };

    /// <summary>For each instruction, whether its result is read exactly once, and that within the block.</summary>
    private static bool[] ReadOnce(Block block, HashSet<Variable> liveAtEnd)
    {
        const int Many = 2;
        Dictionary<Variable, int> reads = liveAtEnd.ToDictionary(variable => variable, _ => Many);
        bool[] readOnce = new bool[block.Instructions.Count];
        Count(block.Ending.Operands);
        for (int i = block.Instructions.Count - 1; i >= 0; i--)
        {
            Instruction instruction = block.Instructions[i];
            readOnce[i] = instruction.Target is { } target && reads.Remove(target, out int count) && count == 1;
            Count(instruction.Operands);
        }

        return readOnce;

        void Count(Operand[] operands)
        {
            foreach (Variable variable in Instruction.VariablesIn(operands))
            {
                reads[variable] = reads.GetValueOrDefault(variable) + 1;
            }
        }
    }

    private static IEnumerable<Instruction> Parts(Instruction tree) =>
        tree.Operands.OfType<Nested>().SelectMany(nested => Parts(nested.Instruction)).Append(tree);

    private static bool IsCompute(Instruction instruction) => instruction.Operation is Compute;

    /// <summary>Whether a part of a tree must stay before a part of a later statement.</summary>
    private static bool MustPrecede(Instruction moving, Instruction later)
    {
        if (later.Target is { } written && moving.Operands.Contains(written))
        {
            return true;
        }

        if (moving.IsCall)
        {
            return !IsCompute(later);
        }

        return moving.Operation switch
        {
            _ when moving.MayThrow => later.HasEffect,
            LoadSlot { Slot.IsReference: false } load => later.Operation is CallFunction
                || (later.Operation is StoreSlot store && store.Slot == load.Slot),
            LoadElement or LoadField => later.IsCall || later.Operation is StoreElement or StoreField,
            _ => false,
        };
    }

    private void Rewrite(Block block, bool[] readOnce)
    {
        foreach ((int i, Instruction original) in block.Instructions.Index())
        {
            Instruction tree = Reinterprets(original.Operation)
                ? original
                : original with
                {
                    Operands = Gather(original.Operands),
                };
            statements.Add(tree);
            if (tree.Target is { } target)
            {
                movable.Remove(target);
                if (readOnce[i] && !Reinterprets(tree.Operation) && (hasExceptions || !tree.MayThrow))
                {
                    movable[target] = tree;
                }
            }
        }

        block.Ending = block.Ending with { Operands = Gather(block.Ending.Operands) };
        block.Instructions = statements;
    }

    /// <summary>
    /// From the last operand back, since that is the order in which their statements can be taken off the end.
    /// </summary>
    private Operand[] Gather(Operand[] operands)
    {
        Operand[] gathered = [.. operands];
        for (int i = gathered.Length - 1; i >= 0; i--)
        {
            if (
                gathered[i] is Variable variable
                && movable.Remove(variable, out Instruction? tree)
                && TryTake(tree, gathered)
            )
            {
                gathered[i] = tree.IsCopy ? tree.Operands[0] : new Nested(tree with { Target = null }, variable.Type);
            }
        }

        return gathered;
    }

    /// <summary>
    /// Takes a statement out, if it can move past those after it and share a statement with these operands.
    /// </summary>
    private bool TryTake(Instruction tree, Operand[] siblings)
    {
        int place = statements.FindLastIndex(statement => ReferenceEquals(statement, tree));
        Instruction[] parts = [.. Parts(tree)];
        Instruction[] siblingParts = [.. siblings.OfType<Nested>().SelectMany(nested => Parts(nested.Instruction))];
        bool clashesWithSiblings =
            (parts.Any(part => part.IsCall) && !siblingParts.All(IsCompute))
            || (siblingParts.Any(part => part.IsCall) && !parts.All(IsCompute));
        if (
            clashesWithSiblings
            || statements.Skip(place + 1).SelectMany(Parts).Any(later => parts.Any(part => MustPrecede(part, later)))
        )
        {
            return false;
        }

        statements.RemoveAt(place);
        return true;
    }
}
