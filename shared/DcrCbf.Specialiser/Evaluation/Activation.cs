using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Reading;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// One call of a plain method. It takes trails through the method's branches and loops to its returns.
/// </summary>
/// <param name="firstCell">Where its arguments begin among a trail's cells.</param>
internal sealed class Activation(Evaluator evaluator, MethodCode code, int firstCell)
{
    /// <summary>A loop that has not ended after this many turns stays a loop.</summary>
    private const int MostTurns = 12;

    private readonly List<Trail>?[] waiting = new List<Trail>?[code.Instructions.Count];
    private readonly List<Trail> returned = [];

    public MethodCode Code { get; } = code;

    public int FirstCell { get; } = firstCell;

    /// <summary>From a trail with the arguments on top, to the trails that have the result there instead.</summary>
    public List<Trail> Run(Trail trail, int start = 0)
    {
        foreach (Type type in Code.CellTypes.Skip(Code.ArgumentCount))
        {
            trail.Cells.Add(DefaultOf(type));
        }

        GoTo(start, trail);
        Sweep(Code.Order, null);
        return Junction.Merge(returned);
    }

    public void GoTo(int index, Trail? trail)
    {
        if (trail is not null)
        {
            waiting[index] ??= [];
            waiting[index]!.Add(trail);
        }
    }

    /// <summary>Whatever is on the IL stack is the result.</summary>
    public void Return(Trail trail)
    {
        trail.Cells.RemoveRange(FirstCell, Code.CellTypes.Length);
        returned.Add(trail);
    }

    private static Value? DefaultOf(Type type)
    {
        if (Operand.NumberType(type) is { } numberType)
        {
            return new Residual(new Constant(numberType, 0));
        }

        return type.IsValueType ? null : new Known(null);
    }

    private void Sweep(int[] order, IlLoop? current)
    {
        foreach (int index in order)
        {
            if (waiting[index] is null)
            {
                continue;
            }

            if (Code.LoopAt(index) is { } loop && loop != current)
            {
                Unroll(loop);
                Junction.Merge(Take(index)).ForEach(trail => Keep(loop, trail));
            }
            else
            {
                Junction.Merge(Take(index)).ForEach(trail => evaluator.Interpreter.Execute(this, index, trail));
            }
        }
    }

    /// <summary>
    /// The trails that wait at an instruction, without the values that no longer matter and would keep them apart.
    /// </summary>
    private List<Trail> Take(int index)
    {
        List<Trail> trails = waiting[index] ?? [];
        waiting[index] = null;
        if (trails.Count > 1 || Code.LoopAt(index) is not null)
        {
            foreach (int cell in Enumerable.Range(0, Code.CellTypes.Length).Where(cell => !Code.IsLive(index, cell)))
            {
                trails.ForEach(trail => trail.Cells[FirstCell + cell] = null);
            }
        }

        return trails;
    }

    /// <summary>Leaves trails waiting at the header if the loop must stay one.</summary>
    private void Unroll(IlLoop loop)
    {
        HashSet<IlLoop> kept = evaluator.Findings.KeptLoops;
        for (int turn = 0; waiting[loop.Header] is not null && !kept.Contains(loop); turn++)
        {
            if (turn > MostTurns)
            {
                kept.Add(loop);
                return;
            }

            Sweep(loop.Body, loop);
        }
    }

    private void Keep(IlLoop loop, Trail entering)
    {
        HashSet<int> changing = ChangingCells(loop, entering);
        var header = new Junction(entering, changing.Contains);
        header.Receive(entering);
        GoTo(loop.Header, header.Onward);
        Sweep(loop.Body, loop);
        foreach (Trail turn in Take(loop.Header))
        {
            if (!header.Fits(turn))
            {
                throw turn.Refuse("changes a reference from turn to turn of a loop that cannot be unrolled");
            }

            header.Receive(turn);
        }
    }

    /// <summary>This frame's cells that the loop writes, and all that a <c>ref</c> of this frame points to.</summary>
    private HashSet<int> ChangingCells(IlLoop loop, Trail trail)
    {
        BitSet written = Code.CellsWrittenIn(loop);
        IEnumerable<int> pointedTo = trail.Cells.Skip(FirstCell).OfType<CellAddress>().Select(address => address.Cell);
        return [.. written.Items().Select(cell => FirstCell + cell), .. pointedTo];
    }
}
