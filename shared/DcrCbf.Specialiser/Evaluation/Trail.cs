using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// One way through the plain code: what its frames hold, and the block that its specialised code goes into.
/// </summary>
internal sealed class Trail(Block block, List<Value?> cells, Origin origin)
{
    public Block Block { get; set; } = block;

    /// <summary>For each frame its arguments, its locals and its IL stack. Null where nothing will be read.</summary>
    public List<Value?> Cells { get; } = cells;

    public Origin Origin { get; set; } = origin;

    public void Push(Value value) => Cells.Add(value);

    public void Push(Operand operand) => Cells.Add(new Residual(operand));

    public Value Pop()
    {
        Value top = Cells[^1]!;
        Cells.RemoveAt(Cells.Count - 1);
        return top;
    }

    public Value[] Pop(int count)
    {
        Value[] values = [.. Cells[^count..]!];
        Cells.RemoveRange(Cells.Count - count, count);
        return values;
    }

    public Operand PopNumber() => Number(Pop());

    public Operand Number(Value value) =>
        value is Residual { Operand: { Type.IsValueType: true } operand }
            ? operand
            : throw Refuse("computes with a reference or a pointer, or tests one that is not known beforehand");

    public void Emit(Operation operation, params Operand[] operands) =>
        Block.Instructions.Add(new Instruction(operation, null, operands, Origin));

    public Variable Emit(Type resultType, Operation operation, params Operand[] operands)
    {
        var result = new Variable(resultType);
        Block.Instructions.Add(new Instruction(operation, result, operands, Origin));
        return result;
    }

    public Operand Compute(Arithmetic arithmetic, params Operand[] operands) =>
        Folding.Simplify(arithmetic, operands)
        ?? Emit(Folding.ResultType(arithmetic, operands[0]), new Compute(arithmetic), operands);

    /// <summary>
    /// The trails on which a comparison holds and on which it does not. One is null if that is known.
    /// </summary>
    public (Trail? IfTrue, Trail? IfFalse) Fork(Relation relation, Operand left, Operand right)
    {
        if (Folding.Decide(relation, left, right) is { } holds)
        {
            return holds ? (this, null) : (null, this);
        }

        // nanoCLR tests an int against zero in one instruction, but only as an equality.
        if (relation == Relation.GreaterUnsigned && Constant.Of(0).Equals(right))
        {
            (Trail? zero, Trail? other) = Fork(Relation.Equal, left, right);
            return (other, zero);
        }

        if (relation == Relation.Equal && left is Constant { IsFloat: false })
        {
            return Fork(relation, right, left);
        }

        var ifTrue = new Trail(new Block(), [.. Cells], Origin);
        var ifFalse = new Trail(new Block(), Cells, Origin);
        Block.Ending = Ending.Branch(relation, left, right, ifTrue.Block, ifFalse.Block);
        return (ifTrue, ifFalse);
    }

    /// <summary>One trail for each value of an int from 0 to below a count, and one for all others.</summary>
    public (List<(int Value, Trail Trail)> Cases, Trail? Others) Switch(Operand selector, int count)
    {
        List<(int, Trail)> cases = [];
        (Trail? inside, Trail? outside) = Fork(Relation.LessUnsigned, selector, Constant.Of(count));
        if (count > 0)
        {
            inside?.Bisect(selector, 0, count, cases);
        }

        return (cases, outside);
    }

    public SpecialiserException Refuse(string construct) => new(Origin, construct);

    private void Bisect(Operand selector, int from, int to, List<(int, Trail)> cases)
    {
        if (to - from == 1)
        {
            cases.Add((from, this));
            return;
        }

        int middle = (from + to) / 2;
        (Trail? below, Trail? above) = Fork(Relation.Less, selector, Constant.Of(middle));
        below?.Bisect(selector, from, middle, cases);
        above?.Bisect(selector, middle, to, cases);
    }
}
