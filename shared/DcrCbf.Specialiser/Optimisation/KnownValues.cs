using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Optimisation;

/// <summary>The variables that are known, at some point, to equal a constant or another variable.</summary>
internal sealed class KnownValues(Dictionary<Variable, Operand> values)
{
    private readonly Dictionary<Variable, Operand> values = values;

    /// <summary>At least all variables that others are known to equal.</summary>
    private readonly HashSet<Operand> sources = [.. values.Values];

    public KnownValues Where(Func<Variable, Operand, bool> holds) =>
        new(values.Where(fact => holds(fact.Key, fact.Value)).ToDictionary());

    public KnownValues Clone() => new(new Dictionary<Variable, Operand>(values));

    public KnownValues SharedWith(KnownValues other) =>
        Where((variable, value) => value.Equals(other.values.GetValueOrDefault(variable)));

    public Operand[] Resolve(Operand[] operands) => Array.ConvertAll(operands, Resolve);

    /// <summary>Takes note of an instruction, and returns its simplest form; null if it changes nothing.</summary>
    public Instruction? Apply(Instruction instruction)
    {
        Operand[] operands = Resolve(instruction.Operands);
        Operand? result = instruction.Operation is Compute compute
            ? Folding.Simplify(compute.Arithmetic, operands)
            : null;
        if (instruction.Target is not { } target)
        {
            return instruction with { Operands = operands };
        }

        if (result == target)
        {
            return null;
        }

        Forget(target);
        if (result is null)
        {
            return instruction with { Operands = operands };
        }

        Learn(target, result);
        return Instruction.Copy(target, result, instruction.Origin);
    }

    /// <summary>The only target that an ending can go to, if that is known.</summary>
    public Block? Decide(Ending ending)
    {
        if (ending.Kind != EndingKind.Branch)
        {
            return ending.Targets.FirstOrDefault();
        }

        bool? holds = Folding.Decide(ending.Relation, Resolve(ending.Operands[0]), Resolve(ending.Operands[1]));
        return holds is null ? null : ending.Targets[holds.Value ? 0 : 1];
    }

    /// <summary>
    /// What is known on the way to one of an ending's targets. Equal floats can still differ, as 0 and −0 do.
    /// </summary>
    public KnownValues Toward(Ending ending, int target)
    {
        KnownValues onward = Clone();
        if (
            target == 0
            && ending
                is {
                    Kind: EndingKind.Branch,
                    Relation: Relation.Equal,
                    Operands: [Variable { IsFloat: false } variable, Constant value]
                }
        )
        {
            onward.Learn(variable, value);
        }

        return onward;
    }

    private Operand Resolve(Operand operand)
    {
        while (operand is Variable variable && values.TryGetValue(variable, out Operand? value))
        {
            operand = value;
        }

        return operand;
    }

    private void Learn(Variable variable, Operand value)
    {
        values[variable] = value;
        sources.Add(value);
    }

    private void Forget(Variable variable)
    {
        values.Remove(variable);
        if (sources.Remove(variable))
        {
            foreach (Variable copy in values.Where(fact => fact.Value == variable).Select(fact => fact.Key).ToList())
            {
                values.Remove(copy);
            }
        }
    }
}
