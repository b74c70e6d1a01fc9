using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Benchmarks;

/// <summary>One control step, on the states of the paper's run.</summary>
[MemoryDiagnoser]
public class StepBenchmark
{
    private readonly float[] zero = new float[4];
    private (float[] Position, float[] Velocity, float[] Target)[] samples = [];
    private SafetyFilter filter = null!;

    [ParamsAllValues]
    public Profile Profile { get; set; }

    [GlobalSetup]
    public void Record()
    {
        Scenario scenario = new Scenario(ScenarioFile.Paper()).With(Profile);
        Trace trace = scenario.Simulate().Trace!;
        float[] At(Signal signal, int sample) => trace[signal, sample].ToArray().Narrow();
        samples =
        [
            .. Enumerable
                .Range(0, trace.Count)
                .Select(sample =>
                    (At(Signal.Position, sample), At(Signal.Velocity, sample), At(Signal.Target, sample))
                ),
        ];
        filter = scenario.CreateFilter();
    }

    [Benchmark(OperationsPerInvoke = 1600)]
    public void Track()
    {
        filter.Reset(samples[0].Position);
        foreach ((float[] position, float[] velocity, float[] target) in samples)
        {
            if (filter.Track(position, velocity, target, zero, zero) == FilterStatus.InvalidInput)
            {
                throw new InvalidOperationException("The filter refused a step, so its time would mean nothing.");
            }
        }
    }
}
