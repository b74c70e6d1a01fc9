using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Lowering;

/// <summary>
/// The pairs of a routine's variables that hold different values at the same time, and so cannot be one.
/// </summary>
internal sealed class Interference
{
    private readonly Dictionary<Variable, HashSet<Variable>> rivals = [];

    public Interference(Routine routine)
    {
        foreach (Variable parameter in routine.Parameters)
        {
            Separate(parameter, routine.Parameters);
        }

        var liveness = new Liveness(routine);
        foreach (Block block in routine.Blocks)
        {
            HashSet<Variable> live = liveness.BeforeEnding(block);
            foreach (Instruction instruction in Enumerable.Reverse(block.Instructions))
            {
                if (instruction.Target is { } target)
                {
                    Separate(target, instruction.IsCopy ? live.Where(other => other != instruction.Operands[0]) : live);
                }

                Liveness.StepBack(live, instruction);
            }
        }
    }

    public bool Between(Variable first, Variable second) => RivalsOf(first).Contains(second);

    /// <summary>Makes one variable stand for another too.</summary>
    public void Absorb(Variable kept, Variable absorbed) => Separate(kept, RivalsOf(absorbed));

    private HashSet<Variable> RivalsOf(Variable variable)
    {
        rivals.TryAdd(variable, []);
        return rivals[variable];
    }

    private void Separate(Variable variable, IEnumerable<Variable> others)
    {
        foreach (Variable other in others.Where(other => other != variable))
        {
            RivalsOf(variable).Add(other);
            RivalsOf(other).Add(variable);
        }
    }
}
