using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// A block where trails meet. Numbers that differ between them go into variables. Trails that differ in an object or a
/// <c>ref</c> stay apart, so that each still knows its own.
/// </summary>
internal sealed class Junction
{
    private readonly Block block = new();
    private readonly List<Value?> cells;
    private readonly List<(int Cell, Variable Variable)> varying = [];

    public Junction(Trail model, Func<int, bool> varies)
    {
        cells = [.. model.Cells];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            if (cells[cell] is Residual residual && varies(cell))
            {
                var variable = new Variable(residual.Operand.Type);
                varying.Add((cell, variable));
                cells[cell] = new Residual(variable);
            }
        }

        Onward = new Trail(block, [.. cells], model.Origin);
    }

    public Trail Onward { get; }

    /// <summary>Joins trails at the same instruction into as few as can be.</summary>
    public static List<Trail> Merge(List<Trail> trails)
    {
        if (trails.Count <= 1)
        {
            return trails;
        }

        List<List<Trail>> groups = [];
        foreach (Trail trail in trails)
        {
            if (groups.Find(group => HaveOneShape(group[0].Cells, trail.Cells)) is { } alike)
            {
                alike.Add(trail);
            }
            else
            {
                groups.Add([trail]);
            }
        }

        return groups.ConvertAll(Join);
    }

    public bool Fits(Trail trail) => HaveOneShape(cells, trail.Cells);

    /// <summary>
    /// All values are read before any variable is written, because a loop's turn may exchange two of them.
    /// </summary>
    public void Receive(Trail trail)
    {
        Operand[] values = [.. varying.Select(entry => Saved(trail, ((Residual)trail.Cells[entry.Cell]!).Operand))];
        foreach ((int i, Operand value) in values.Index())
        {
            trail.Block.Instructions.Add(Instruction.Copy(varying[i].Variable, value, trail.Origin));
        }

        trail.Block.Ending = Ending.Jump(block);
    }

    private static Trail Join(List<Trail> group)
    {
        if (group.Count == 1)
        {
            return group[0];
        }

        var junction = new Junction(group[0], cell => group.Exists(trail => trail.Cells[cell] != group[0].Cells[cell]));
        group.ForEach(junction.Receive);
        return junction.Onward;
    }

    private static bool HaveOneShape(List<Value?> first, List<Value?> second)
    {
        for (int cell = 0; cell < first.Count; cell++)
        {
            bool bothResidual =
                first[cell] is Residual x && second[cell] is Residual y && x.Operand.Type == y.Operand.Type;
            if (!bothResidual && first[cell] != second[cell])
            {
                return false;
            }
        }

        return true;
    }

    private Operand Saved(Trail trail, Operand value) =>
        varying.Exists(entry => entry.Variable == value)
            ? trail.Emit(value.Type, new Compute(Arithmetic.Copy), value)
            : value;
}
