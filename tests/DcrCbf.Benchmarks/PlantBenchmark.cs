using DcrCbf.Physics;
using DcrCbf.Scenarios;

namespace DcrCbf.Benchmarks;

/// <summary>One RK4 step of the excavator, swinging freely.</summary>
[MemoryDiagnoser]
public class PlantBenchmark
{
    private readonly Integrator arm = new(ScenarioFile.Paper(), PlantSetup.Ideal, []);

    [Benchmark]
    public double Step() => arm.Step(0, 0.005);
}
