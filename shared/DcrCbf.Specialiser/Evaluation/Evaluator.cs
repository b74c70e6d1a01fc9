using System.Reflection;
using System.Reflection.Metadata;
using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Reading;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// One pass of partial evaluation over the calls of the plain code. A call is inlined, unless it goes to an object from
/// outside, or to a method that is marked NoInlining or catches exceptions. Such a method becomes one routine for each
/// set of objects that it is called with.
/// </summary>
internal sealed class Evaluator
{
    private readonly Dictionary<MethodInfo, MethodCode> codes;
    private readonly Memory memory;
    private readonly List<(Routine Routine, Known?[] Objects)> shared = [];

    /// <param name="codes">The methods that have been read, which the passes share.</param>
    public Evaluator(
        Findings findings,
        IReadOnlyDictionary<Known, Slot> supplied,
        Dictionary<MethodInfo, MethodCode> codes
    )
    {
        this.codes = codes;
        Findings = findings;
        memory = new Memory(findings, supplied);
        Interpreter = new Interpreter(this, memory);
    }

    public Findings Findings { get; }

    public Interpreter Interpreter { get; }

    public Routine Entry(object target, MethodInfo declared)
    {
        MethodInfo method = Overrides.Resolve(declared, target.GetType());
        var origin = new Origin(method, null);
        Type?[] types = [.. method.GetParameters().Select(parameter => parameter.ParameterType)];
        if (!ReturnsNumberOrNothing(method) || !types.All(IsEntryParameter))
        {
            throw new SpecialiserException(
                origin,
                "is an entry that takes or returns other things than numbers and arrays of them"
            );
        }

        var routine = new Routine(method.Name, method) { IsEntry = true };
        Build(routine, origin, [new Known(target), .. types.Select(type => new Residual(new Variable(type!)))]);
        return routine;
    }

    /// <summary>From a trail with the arguments on top, to the trails that have the result there instead.</summary>
    public List<Trail> Call(Trail trail, MethodInfo method, bool isVirtual)
    {
        int count = method.GetParameters().Length + (method.IsStatic ? 0 : 1);
        if (method.IsStatic)
        {
            return Enter(trail, method, count);
        }

        return trail.Cells[^count] switch
        {
            Known { Instance: null } => [],
            Known known when memory.IsSupplied(known) => CallOutside(trail, method, count),
            Known { Instance: Delegate } => throw trail.Refuse("calls a delegate that is not supplied from outside"),
            Known known => Enter(
                trail,
                isVirtual ? Overrides.Resolve(method, known.Instance.GetType()) : method,
                count
            ),
            _ => throw trail.Refuse(
                $"calls {Origin.NameOf(method)} on a struct, or on an object that is not known beforehand"
            ),
        };
    }

    private static bool IsEntryParameter(Type? type) =>
        type == typeof(int)
        || type == typeof(float)
        || (type is { IsSZArray: true } && Operand.NumberType(type.GetElementType()!) is not null);

    private static bool ReturnsNumberOrNothing(MethodInfo method) =>
        method.ReturnType == typeof(void) || Operand.NumberType(method.ReturnType) is not null;

    private static List<Trail> EmitCall(Trail trail, Operation call, MethodInfo method, Operand[] operands)
    {
        if (Operand.NumberType(method.ReturnType) is { } type)
        {
            trail.Push(trail.Emit(type, call, operands));
        }
        else
        {
            trail.Emit(call, operands);
        }

        return [trail];
    }

    /// <summary>Where the handler starts, once the exception is off the stack.</summary>
    private static int HandlerStart(MethodCode code, Origin origin, Value[] arguments)
    {
        ExceptionHandlingClause clause = code.Clauses[0];
        int start = code.IndexAt(clause.HandlerOffset);
        IEnumerable<IlInstruction> outside = code.Instructions.Where(instruction =>
            instruction.Offset < clause.TryOffset || instruction.Offset >= clause.HandlerOffset + clause.HandlerLength
        );
        bool isPlain =
            code.Clauses.Length == 1
            && clause.Flags == ExceptionHandlingClauseOptions.Clause
            && clause.CatchType == typeof(Exception)
            && code.Instructions[start].Code == ILOpCode.Pop
            && outside.All(instruction => instruction.Code is ILOpCode.Ret or ILOpCode.Nop)
            && Enumerable
                .Range(0, code.CellTypes.Length)
                .All(cell => !code.IsUsedFrom(start, cell) || KeepsItsObject(cell));
        return isPlain
            ? start + 1
            : throw new SpecialiserException(
                origin,
                "has a try other than one around its whole body, with one catch (Exception) that uses no local and no number passed in"
            );

        bool KeepsItsObject(int cell) =>
            arguments.ElementAtOrDefault(cell) is Known
            && !code.Instructions.Any(instruction => instruction.Code == ILOpCode.Stloc && instruction.Number == cell);
    }

    private List<Trail> CallOutside(Trail trail, MethodInfo method, int count)
    {
        if (!ReturnsNumberOrNothing(method))
        {
            throw trail.Refuse($"takes a {method.ReturnType.Name} from {Origin.NameOf(method)}, which is outside");
        }

        return EmitCall(
            trail,
            new CallOutside(method),
            method,
            [.. trail.Pop(count).Select(value => memory.Pass(trail, value))]
        );
    }

    private List<Trail> Enter(Trail trail, MethodInfo method, int count)
    {
        if (trail.Origin.Chain.Contains(method))
        {
            throw trail.Refuse($"calls {Origin.NameOf(method)} recursively");
        }

        Origin caller = trail.Origin;
        var origin = new Origin(method, caller);
        MethodCode code = CodeOf(method, caller);
        if (code.Clauses.Length > 0 || method.MethodImplementationFlags.HasFlag(MethodImplAttributes.NoInlining))
        {
            return CallShared(trail, origin, trail.Pop(count));
        }

        trail.Origin = origin;
        List<Trail> returned = new Activation(this, code, trail.Cells.Count - count).Run(trail);
        returned.ForEach(onward => onward.Origin = caller);
        return returned;
    }

    private List<Trail> CallShared(Trail trail, Origin origin, Value[] arguments)
    {
        var method = (MethodInfo)origin.Method;
        if (!ReturnsNumberOrNothing(method) || arguments.Any(argument => argument is Address))
        {
            throw new SpecialiserException(origin, "takes a ref or returns a reference, though it is not inlined");
        }

        Known?[] objects = [.. arguments.Select(argument => argument as Known)];
        Routine? routine = shared
            .Find(entry => entry.Routine.Source == method && entry.Objects.SequenceEqual(objects))
            .Routine;
        if (routine is null)
        {
            routine = new Routine($"{method.DeclaringType!.Name}_{method.Name}", method);
            Build(routine, origin, [.. arguments.Select(AsParameter)]);
            shared.Add((routine, objects));
        }

        return EmitCall(
            trail,
            new CallFunction(routine),
            method,
            [.. arguments.OfType<Residual>().Select(value => value.Operand)]
        );

        static Value AsParameter(Value argument) =>
            argument is Residual value ? new Residual(new Variable(value.Operand.Type)) : argument;
    }

    /// <param name="arguments">Known objects, and the variables that are to be the routine's parameters.</param>
    private void Build(Routine routine, Origin origin, Value[] arguments)
    {
        MethodCode code = CodeOf(routine.Source, origin);
        routine.Parameters.AddRange(arguments.OfType<Residual>().Select(value => (Variable)value.Operand));
        if (code.Clauses.Length > 0)
        {
            routine.Handler = new Routine($"{routine.Name}_Catch", routine.Source);
            Evaluate(routine.Handler, code, HandlerStart(code, origin, arguments), origin, arguments);
        }

        Evaluate(routine, code, 0, origin, arguments);
    }

    private void Evaluate(Routine routine, MethodCode code, int start, Origin origin, Value[] arguments)
    {
        var trail = new Trail(routine.Blocks[0], [.. arguments], origin);
        foreach (Trail end in new Activation(this, code, 0).Run(trail, start))
        {
            end.Block.Ending = Ending.Return(end.Cells.Count > 0 ? end.PopNumber() : null);
        }

        routine.Reorder();
    }

    /// <summary>The runtime's own methods are not inlined: nanoCLR's are others.</summary>
    private MethodCode CodeOf(MethodInfo method, Origin caller)
    {
        if (!codes.TryGetValue(method, out MethodCode? code))
        {
            MethodBody? body = method.Module.Assembly == typeof(object).Assembly ? null : method.GetMethodBody();
            code = new MethodCode(
                method,
                body ?? throw new SpecialiserException(caller, $"calls {Origin.NameOf(method)} of the runtime")
            );
            codes[method] = code;
        }

        return code;
    }
}
