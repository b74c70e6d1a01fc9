using DcrCbf.Cli.Firmware;
using DcrCbf.Compiler;
using DcrCbf.Compiler.Building;
using DcrCbf.Replay;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;
using DcrCbf.Tests.Support;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace DcrCbf.Tests.Control;

/// <summary>Holds the nanoFramework build to what nanoCLR runs fast, and as .NET does.</summary>
public class InterpreterRuleTests
{
    private static readonly string[] Entries =
    [
        "ControllerNode.Cycle",
        "ControllerNode.Listen",
        "Pacer.Due",
        "Blink.IsLit",
        "SpecialisedNode.Cycle",
        "SpecialisedNode.Listen",
        "SpecialisedNode.State",
        .. from type in (string[])["PlainFilter", "RobotFilter"]
        from method in (string[])["Reset", "Track", "Filter", "Rebase"]
        select $"{type}.{method}",
    ];

    /// <summary>Only the tape's player makes it, in the board's place.</summary>
    private static readonly string[] HarmlessCalls = ["Array.Copy"];

    [Fact]
    public void NothingInTheCycleBreaksARule()
    {
        using var module = ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, "DcrCbf.Node.Nano.dll"));
        Assert.Equal(
            "mscorlib 1.17.11.0",
            string.Join(",", module.AssemblyReferences.Select(reference => $"{reference.Name} {reference.Version}"))
        );
        HashSet<MethodDefinition> reached = Reach(module, Entries);
        Assert.Superset(
            new HashSet<string>
            {
                "ActiveSetSolver.Solve",
                "RobotModel.Evaluate",
                "Mcp2515Port.Receive",
                "GuardedLaw.Step",
                "CanOpenDrive.TakeMessage",
                "PositionObserver.Advance",
            },
            reached.Select(Name).ToHashSet()
        );
        Assert.Empty(reached.SelectMany(Breaches));
    }

    [Theory]
    [InlineData("new object().GetHashCode()", "allocates")]
    [InlineData("new int[n].Length", "allocates")]
    [InlineData("(int)(box = n)", "allocates")]
    [InlineData("(int)(n * 0.1)", "double")]
    [InlineData("Pair.Make(n).A", "struct")]
    [InlineData("*(int*)&x >> 1", "reinterprets")]
    [InlineData("n.ToString().Length", "calls")]
    public void EachRuleCanFail(string expression, string breach)
    {
        string source = $$"""
            struct Pair { public int A, B; public static Pair Make(int n) { Pair p; p.A = p.B = n; return p; } }
            interface IStep { int Step(int n, float x); }
            unsafe class Inner : IStep { object box; public int Step(int n, float x) => {{expression}}; }
            class Outer { int Cycle(IStep step) => step.Step(1, 1f); }
            """;
        using var module = ModuleDefinition.ReadModule(
            new MemoryStream(
                SourceCompiler.Compile(
                    "Bad",
                    [new("Bad.cs", source)],
                    [NanoPackages.Resolve(NanoPackages.Core)[0].Dll],
                    executable: false
                )
            )
        );
        Assert.Contains(Reach(module, ["Outer.Cycle"]).SelectMany(Breaches), found =>
            found.Contains(breach, StringComparison.Ordinal)
        );
    }

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("full-speed", "")]
    [InlineData("full-speed", Examples.CanOpenDrives)]
    [InlineData("paper", "")]
    public void AHundredThousandCyclesAllocateNothing(string example, string changes)
    {
        Scenario scenario = Examples.With(changes, example);
        BoardTape tape = BoardTape.Record(scenario, scenario.File.Run with { Duration = 1000 }, BusModel.Ideal);
        Assert.InRange(tape.Cycles.Count(cycle => cycle.Controlling), 100_000, 100_010);
        Assert.Equal(0, AllocatedInReplay(scenario.Firmware.CreatePlainNode, tape));
        Assert.Equal(0, AllocatedInReplay(scenario.Firmware.LoadSpecialisedNode(), tape));
    }

    /// <summary>
    /// A first pass, on a player of its own, lets the runtime load and compile all that the tape reaches.
    /// </summary>
    internal static long AllocatedInReplay(NodeFactory create, BoardTape tape)
    {
        ushort[] words = tape.Reels(int.MaxValue).Single();
        long allocated = 0;
        for (int pass = 0; pass < 2; pass++)
        {
            var player = new TapePlayer(keepsWrites: false);
            player.Attach(create(player, player.Spi, player));
            player.Load(words);
            int cycles = 0;
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (; player.HasCycle(); cycles++)
            {
                player.Play();
            }

            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Assert.Equal(tape.Cycles.Count, cycles);
        }

        return allocated;
    }

    private static string Name(MethodReference method) => $"{method.DeclaringType.Name}.{method.Name}";

    /// <summary>A virtual call reaches every virtual method of its name.</summary>
    private static HashSet<MethodDefinition> Reach(ModuleDefinition module, string[] entries)
    {
        MethodDefinition[] all =
        [
            .. module.GetTypes().SelectMany(type => type.Methods).Where(method => method.HasBody),
        ];
        HashSet<MethodDefinition> reached = [.. entries.Select(entry => all.Single(method => Name(method) == entry))];
        for (var pending = new Queue<MethodDefinition>(reached); pending.TryDequeue(out MethodDefinition method); )
        {
            foreach (
                MethodDefinition callee in method
                    .Body.Instructions.Select(instruction => instruction.Operand)
                    .OfType<MethodDefinition>()
            )
            {
                all.Where(other =>
                        other == callee || (callee.IsVirtual && other.IsVirtual && other.Name == callee.Name)
                    )
                    .Where(reached.Add)
                    .ToList()
                    .ForEach(pending.Enqueue);
            }
        }

        return reached;
    }

    private static IEnumerable<string> Breaches(MethodDefinition method)
    {
        foreach (
            TypeReference type in method
                .Body.Variables.Select(local => local.VariableType)
                .Concat(method.Parameters.Select(parameter => parameter.ParameterType))
                .Append(method.ReturnType)
        )
        {
            if (
                type.MetadataType == MetadataType.Double
                || (type.IsValueType && !type.IsPrimitive && type is not TypeDefinition { IsEnum: true })
            )
            {
                yield return $"{Name(method)} holds a double or a struct: {type.Name}";
            }
        }

        foreach (Mono.Cecil.Cil.Instruction instruction in method.Body.Instructions)
        {
            string breach = instruction.OpCode.Code switch
            {
                Code.Newobj or Code.Newarr or Code.Box or Code.Localloc or Code.Ldstr => "allocates",
                Code.Ldobj or Code.Stobj or Code.Cpobj or Code.Initobj or Code.Ldelem_Any or Code.Stelem_Any =>
                    "copies a struct",
                Code.Ldc_R8 or Code.Conv_R8 or Code.Conv_R_Un or Code.Ldelem_R8 or Code.Ldind_R8 => "uses double",
                Code.Ldind_I4
                or Code.Ldind_R4
                    when instruction.Previous.OpCode.Code == Code.Conv_U
                        && !instruction.Next.OpCode.Name.StartsWith("st", StringComparison.Ordinal) =>
                    "reinterprets bits without storing them",
                Code.Call
                or Code.Callvirt
                    when instruction.Operand is MethodReference callee and not MethodDefinition
                        && !HarmlessCalls.Contains(Name(callee)) => $"calls {Name(callee)}",
                _ => null,
            };
            if (breach is not null)
            {
                yield return $"{Name(method)} {breach}";
            }
        }
    }
}
