using System.Reflection;
using System.Reflection.Metadata;
using DcrCbf.Specialiser.Analysis;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Reading;

/// <param name="Body">
/// The indices of its instructions, in the order in which a turn takes them; the header is first.
/// </param>
internal sealed record IlLoop(int[] Body)
{
    public int Header => Body[0];
}

/// <summary>
/// A plain method's instructions, with their order, loops and live cells. Instructions go by their index.
/// </summary>
internal sealed class MethodCode
{
    private readonly Dictionary<int, int> indexAtOffset;
    private readonly int[][] successors;
    private readonly Dictionary<int, IlLoop> loops;
    private readonly BitSet addressed;
    private readonly BitSet[] liveCells;

    public MethodCode(MethodInfo method, MethodBody body)
    {
        IEnumerable<Type> parameters = method.GetParameters().Select(parameter => parameter.ParameterType);
        Type[] arguments = [.. method.IsStatic ? parameters : parameters.Prepend(method.DeclaringType!)];
        ArgumentCount = arguments.Length;
        CellTypes = [.. arguments, .. body.LocalVariables.Select(local => local.LocalType)];
        Clauses = [.. body.ExceptionHandlingClauses];
        Instructions = new IlDecoder(method, body.GetILAsByteArray()!, ArgumentCount).Decode();
        indexAtOffset = Instructions.Index().ToDictionary(entry => entry.Item.Offset, entry => entry.Index);
        successors = [.. Enumerable.Range(0, Instructions.Count).Select(SuccessorsOf)];
        int[] starts = [0, .. Clauses.Select(clause => IndexAt(clause.HandlerOffset))];
        Order = [.. Graph.ReversePostorder(starts, index => successors[index])];
        loops = FindLoops();
        addressed = CellsOf(ILOpCode.Ldloca, Order);
        liveCells = FindLiveCells();
    }

    public IReadOnlyList<IlInstruction> Instructions { get; }

    public int ArgumentCount { get; }

    public Type[] CellTypes { get; }

    public ExceptionHandlingClause[] Clauses { get; }

    /// <summary>Every instruction comes after all that lead to it, but for the ends of a loop's turns.</summary>
    public int[] Order { get; }

    public int IndexAt(int offset) => indexAtOffset[offset];

    public IlLoop? LoopAt(int header) => loops.GetValueOrDefault(header);

    /// <summary>Whether a cell may be read from an instruction on. One whose address is taken always may.</summary>
    public bool IsLive(int index, int cell) => liveCells[index][cell] || addressed[cell];

    /// <summary>
    /// Whether a cell may be read, or its address taken, from an instruction on before it is written.
    /// </summary>
    public bool IsUsedFrom(int index, int cell) => liveCells[index][cell];

    /// <summary>The cells that a loop may change.</summary>
    public BitSet CellsWrittenIn(IlLoop loop)
    {
        BitSet written = CellsOf(ILOpCode.Stloc, loop.Body);
        written.Add(addressed);
        return written;
    }

    private int[] SuccessorsOf(int index)
    {
        IEnumerable<int> targets = Instructions[index].Targets.Select(IndexAt);
        return [.. Instructions[index].FallsThrough ? targets.Prepend(index + 1) : targets];
    }

    private BitSet CellsOf(ILOpCode code, int[] indices)
    {
        IEnumerable<IlInstruction> matching = indices
            .Select(index => Instructions[index])
            .Where(found => found.Code == code);
        return BitSet.Of(CellTypes.Length, matching.Select(instruction => instruction.Number));
    }

    private Dictionary<int, IlLoop> FindLoops()
    {
        Dictionary<int, int> place = Order.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        ILookup<int, int> predecessors = Order
            .SelectMany(from => successors[from], (from, to) => (From: from, To: to))
            .ToLookup(edge => edge.To, edge => edge.From);
        Dictionary<int, IlLoop> found = [];
        foreach (int header in Order)
        {
            int[] turnEnds = [.. predecessors[header].Where(from => place[from] >= place[header])];
            if (turnEnds.Length > 0)
            {
                HashSet<int> body = Graph.LoopBody(header, turnEnds, index => predecessors[index]);
                found[header] = new IlLoop([.. Order.Where(body.Contains)]);
            }
        }

        return found;
    }

    private BitSet[] FindLiveCells()
    {
        var flow = new DataFlow(Instructions.Count, CellTypes.Length);
        foreach ((int index, IlInstruction instruction) in Instructions.Index())
        {
            if (instruction.Code is ILOpCode.Ldloc or ILOpCode.Ldloca or ILOpCode.Stloc)
            {
                BitSet[] sets = instruction.Code == ILOpCode.Stloc ? flow.Stopped : flow.Leaving;
                sets[index][instruction.Number] = true;
            }
        }

        flow.Solve([.. Order.Reverse()], index => successors[index]);
        return flow.Leaving;
    }
}
