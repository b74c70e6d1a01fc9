using System.Text.Json;
using DcrCbf.Compiler;
using DcrCbf.Compiler.Specialising;
using DcrCbf.Control;

namespace DcrCbf.Benchmarks;

/// <summary>One solve of a stored program, with its set-up, in the form that simulations run.</summary>
[MemoryDiagnoser]
public class QpBenchmark
{
    public const int IterationLimit = 40;

    private readonly float[][][] programs =
    [
        .. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "qp.jsonl")).Select(Read),
    ];
    private readonly SpecialisedSolver solver = new(IterationLimit, Profile.Paper);
    private readonly float[] torque = new float[4];

    [Benchmark(OperationsPerInvoke = 400)]
    public void Solve()
    {
        foreach (float[][] program in programs)
        {
            if (solver.Solve(program[0], program[1], program[2], program[3], torque) > FilterStatus.Infeasible)
            {
                throw new InvalidOperationException("The solver gave up on a program, so its time would mean nothing.");
            }
        }
    }

    private static float[][] Read(string line)
    {
        JsonElement row = JsonDocument.Parse(line).RootElement;
        double[][] matrix = row.GetProperty("a").Deserialize<double[][]>()!;
        float[] Joined(params string[] keys) =>
            [.. keys.SelectMany(key => row.GetProperty(key).Deserialize<float[]>()!)];
        return
        [
            PackedMass.Pack((i, k) => matrix[i][k]),
            Joined("u_des"),
            Joined("u_min", "lower"),
            Joined("u_max", "upper"),
        ];
    }
}
