using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using DcrCbf.Benchmarks;
using DcrCbf.Compiler.Specialising;
using DcrCbf.Control;

// For timing the QP in C beside another solver.
if (args is ["--qp-as-c"])
{
    Console.Write(SpecialisedSolver.PrintC(QpBenchmark.IterationLimit, Profile.Paper));
    return;
}

// In this process, because a generated runner project would inherit this repository's warnings-as-errors.
BenchmarkRunner.Run(
    typeof(Program).Assembly,
    DefaultConfig.Instance.AddJob(Job.Default.WithToolchain(InProcessEmitToolchain.Instance)),
    args
);
