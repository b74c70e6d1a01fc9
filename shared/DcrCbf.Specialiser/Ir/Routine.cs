using System.Reflection;

namespace DcrCbf.Specialiser.Ir;

/// <summary>A function of the specialised program.</summary>
public sealed class Routine(string name, MethodInfo source)
{
    public string Name { get; } = name;

    /// <summary>The plain method. An entry keeps its signature.</summary>
    public MethodInfo Source { get; } = source;

    public bool IsEntry { get; init; }

    /// <summary>Int, float or void.</summary>
    public Type ReturnType => Operand.NumberType(Source.ReturnType) ?? typeof(void);

    public List<Variable> Parameters { get; } = [];

    /// <summary>The first is where it starts.</summary>
    public List<Block> Blocks { get; private set; } = [new Block()];

    /// <summary>Runs in place of the rest of this routine when anything in it throws. It has no parameters.</summary>
    public Routine? Handler { get; set; }

    public IEnumerable<Instruction> Instructions => Blocks.SelectMany(block => block.Instructions);

    /// <summary>The variables that it assigns, but for its parameters.</summary>
    public Variable[] Locals() =>
        [.. Instructions.Select(instruction => instruction.Target).OfType<Variable>().Distinct().Except(Parameters)];

    /// <summary>
    /// Lists the blocks that can be reached in reverse postorder, so that only the edge which closes a loop leads
    /// backward, and brings their indices and predecessors up to date.
    /// </summary>
    public void Reorder()
    {
        Blocks = Graph.ReversePostorder([Blocks[0]], block => block.Successors);
        foreach ((int index, Block block) in Blocks.Index())
        {
            block.Index = index;
            block.Predecessors.Clear();
        }

        foreach (Block block in Blocks)
        {
            foreach (Block successor in block.Successors)
            {
                successor.Predecessors.Add(block);
            }
        }
    }
}
