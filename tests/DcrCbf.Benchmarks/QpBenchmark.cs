using System.Text.Json;

namespace DcrCbf.Benchmarks;

/// <summary>One solve of a stored program, with its set-up.</summary>
[MemoryDiagnoser]
public class QpBenchmark
{
    private static readonly string[] Keys = ["u_des", "u_min", "u_max", "lower", "upper"];

    private readonly float[][][] programs = [.. File.ReadLines(Path.Combine(AppContext.BaseDirectory, "qp.jsonl")).Select(Read)];
    private readonly ActiveSetSolver solver = new(40, rowsAreBarriers: true);
    private readonly float[] torque = new float[4];

    [Benchmark(OperationsPerInvoke = 400)]
    public void Solve()
    {
        foreach (float[][] program in programs)
        {
            solver.Solve(program[0], program[1], program[2], program[3], program[4], program[5], torque);
        }
    }

    private static float[][] Read(string line)
    {
        JsonElement row = JsonDocument.Parse(line).RootElement;
        double[][] matrix = row.GetProperty("a").Deserialize<double[][]>()!;
        return [PackedMass.Pack((i, k) => matrix[i][k]), .. Keys.Select(key => row.GetProperty(key).Deserialize<float[]>()!)];
    }
}
