using System.Reflection;
using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Reading;
using static System.Reflection.Metadata.ILOpCode;
using ILOpCode = System.Reflection.Metadata.ILOpCode;

namespace DcrCbf.Specialiser.Evaluation;

/// <summary>
/// Carries out one IL instruction on a trail: it computes what is known, and emits the rest. A trail that is not sent
/// on ends in a throw, as the plain code would.
/// </summary>
internal sealed class Interpreter(Evaluator evaluator, Memory memory)
{
    private readonly Accesses accesses = new(memory);

    public void Execute(Activation activation, int index, Trail trail)
    {
        IlInstruction instruction = activation.Code.Instructions[index];
        if (instruction.Code == Ret)
        {
            activation.Return(trail);
        }
        else if (instruction.Targets.Length > 0)
        {
            Branch(activation, index, trail);
        }
        else
        {
            foreach (Trail onward in Step(activation, instruction, trail))
            {
                activation.GoTo(index + 1, onward);
            }
        }
    }

    private static void Branch(Activation activation, int index, Trail trail)
    {
        IlInstruction instruction = activation.Code.Instructions[index];
        int Target(int which) => activation.Code.IndexAt(instruction.Targets[which]);
        if (instruction.Code is Br or Leave)
        {
            activation.GoTo(Target(0), trail);
        }
        else if (instruction.Code == Switch)
        {
            var (cases, others) = trail.Switch(trail.PopNumber(), instruction.Targets.Length);
            cases.ForEach(found => activation.GoTo(Target(found.Value), found.Trail));
            activation.GoTo(index + 1, others);
        }
        else
        {
            (Trail? taken, Trail? notTaken) = Conditions.Fork(instruction.Code, trail);
            activation.GoTo(index + 1, notTaken);
            activation.GoTo(Target(0), taken);
        }
    }

    private static IEnumerable<Trail> CompareToValue(ILOpCode code, Trail trail)
    {
        (Trail? ifTrue, Trail? ifFalse) = Conditions.Fork(code, trail);
        ifTrue?.Push(Constant.Of(1));
        ifFalse?.Push(Constant.Of(0));
        return new[] { ifTrue, ifFalse }.OfType<Trail>();
    }

    private static string Describe(IlInstruction instruction) =>
        instruction.Code switch
        {
            Newobj => $"allocates a {instruction.Member!.DeclaringType!.Name}",
            Newarr or Localloc => "allocates an array",
            Box => "allocates, by boxing a value",
            Ldstr => "uses a string",
            Throw or Rethrow => "throws",
            Stsfld or Ldsflda => $"writes the static field {instruction.Member!.Name}",
            Ldc_r8 or Conv_r8 or Conv_r_un => "computes in double precision",
            Ldc_i8 or Conv_i8 or Conv_u8 => "computes with a 64-bit integer",
            Initobj or Ldobj or Stobj or Cpobj => "uses a struct",
            _ => $"uses the IL instruction {instruction.OpCode.Name}",
        };

    private static bool TryMove(Activation activation, IlInstruction instruction, Trail trail)
    {
        switch (instruction.Code)
        {
            case Nop:
                break;
            case Conv_u when trail.Cells[^1] is Address:
                break;
            case Pop:
                trail.Pop();
                break;
            case Dup:
                trail.Push(trail.Cells[^1]!);
                break;
            case Ldnull:
                trail.Push(new Known(null));
                break;
            case Ldc_i4 or Ldc_r4:
                trail.Push(new Constant(instruction.Code == Ldc_r4 ? typeof(float) : typeof(int), instruction.Number));
                break;
            case Ldloca:
                trail.Push(CellOf(activation, instruction));
                break;
            case Isinst when trail.Cells[^1] is Known known:
                trail.Cells[^1] = ((Type)instruction.Member!).IsInstanceOfType(known.Instance)
                    ? known
                    : new Known(null);
                break;
            default:
                return false;
        }

        return true;
    }

    private static CellAddress CellOf(Activation activation, IlInstruction instruction) =>
        new(activation.FirstCell + instruction.Number, activation.Code.CellTypes[instruction.Number]);

    /// <summary>The trails that go on to the next instruction.</summary>
    private IEnumerable<Trail> Step(Activation activation, IlInstruction instruction, Trail trail)
    {
        switch (instruction.Code)
        {
            case Ldloc:
                trail.Push(memory.Load(trail, CellOf(activation, instruction)));
                return [trail];
            case Stloc:
                memory.Store(trail, CellOf(activation, instruction), trail.Pop());
                return [trail];
            case Call or Callvirt when instruction.Member is MethodInfo callee:
                return evaluator.Call(trail, callee, isVirtual: instruction.Code == Callvirt);
            case Ceq or Cgt or Cgt_un or Clt or Clt_un:
                return CompareToValue(instruction.Code, trail);
            default:
                return TryMove(activation, instruction, trail)
                    ? [trail]
                    : accesses.Execute(instruction, trail)
                        ?? Computations.Execute(instruction.Code, trail)
                        ?? throw trail.Refuse(Describe(instruction));
        }
    }
}
