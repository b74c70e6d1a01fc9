using System.Globalization;
using System.Runtime.InteropServices;
using DcrCbf.Cli.Firmware;
using DcrCbf.Control;
using DcrCbf.Dynamics;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Tests.Specialising;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Native;

/// <summary>The filter alone as C, against the plain one on .NET.</summary>
[Trait(Category.Name, Category.Slow)]
public class NativeFilterTests
{
    private const string Folder = $"{NativeProject.Folder}Filter/";

    private enum Kind
    {
        Reset,
        Track,
        Torque,
        Rebase,
    }

    /// <summary>With -ffp-contract=fast gcc would fuse, but for the pragma in the file.</summary>
    [SkippableTheory]
    [InlineData("full-speed", "", "gcc -O2 on a Cortex-M4F", "-ffp-contract=fast")]
    [InlineData("telehandler", "", "clang -O2", "-ffp-contract=off")]
    [InlineData("full-speed", NativeParityTests.Valves, "gcc -O2", "-ffp-contract=off")]
    [InlineData("paper", "", "gcc -O0", "-fsanitize=address,undefined")]
    public void ItGivesTheBitsOfThePlainFilter(string example, string changes, string compiler, string option)
    {
        CToolchain toolchain = Toolchains.Named(compiler).With(option, "-fno-sanitize-recover=all");
        Scenario scenario = Examples.With(changes, example);
        Call[] calls = [.. Calls(scenario.File.Limits)];
        SafetyFilter plain = Plain(scenario);
        int[][] expected = [.. calls.Select(call => call.Make(plain))];
        Assert.Equal(expected, Run(scenario, toolchain, calls));

        int[] statuses = [.. expected.Where((_, i) => calls[i].Kind == Kind.Track).Select(results => results[0])];
        Assert.Contains((int)FilterStatus.Optimal, statuses);
        Assert.Contains((int)FilterStatus.InvalidInput, statuses);
    }

    /// <summary>clang lets the flag overrule the pragma.</summary>
    [SkippableFact]
    public void CodeWithFusedOperationsRefusesToStart()
    {
        CToolchain fusing = Toolchains.Named("clang -O2 on a Cortex-M4F").With("-ffp-contract=fast", "-mcpu=cortex-m7");
        Call reset = Calls(Examples.FullSpeed.File.Limits).First(call => call.Kind == Kind.Reset);
        Assert.Equal(1, reset.Make(Plain(Examples.FullSpeed))[0]);
        Assert.Equal(0, Run(Examples.FullSpeed, fusing, [reset])[0][0]);
    }

    [SkippableTheory]
    [InlineData("gcc -O0", "-ffast-math")]
    [InlineData("gcc -O0", "-funsafe-math-optimizations")]
    [InlineData("clang -O0", "-ffinite-math-only")]
    public void AFlagThatWouldChangeTheBitsIsRefused(string compiler, string flag)
    {
        CToolchain toolchain = Toolchains.Named(compiler).With(flag);
        Exception refusal = Assert.ThrowsAny<Exception>(() => Run(Examples.FullSpeed, toolchain, []));
        Assert.Contains("without -ffast-math", refusal.Message, StringComparison.Ordinal);
    }

    [SkippableFact]
    public async Task TheExampleRunsAsItsCommentSays()
    {
        Skip.If(OperatingSystem.IsWindows(), "The comment's commands are for a POSIX shell.");
        _ = Toolchains.Named("gcc -O2");
        using var folder = new ScratchFolder();
        NativeProject.Write(NativeProject.Of(Examples.FullSpeed), folder.Path, force: false);
        IEnumerable<string> commands = File.ReadLines(folder[$"{Folder}example.c"])
            .Where(line => line.StartsWith(" *     ", StringComparison.Ordinal))
            .Select(line => line[3..].Replace("-O2", "-O2 -Wall -Wextra -Werror", StringComparison.Ordinal));
        Tool run = await Tool.Start("sh", ["-ec", $"cd '{folder[Folder]}'\n{string.Join('\n', commands)}"]);

        SafetyFilter plain = Plain(NativeProject.Of(Examples.FullSpeed));
        float[] start = [0, 0.2f, -1.6f, -0.9f];
        plain.Reset(start);
        FilterStatus status = plain.Track(start, new float[4], [3, .. start[1..]], new float[4], new float[4]);
        Assert.Equal(
            [(int)status, .. plain.Command],
            run.Exits(0).Output.Split(' ').Select(word => float.Parse(word, CultureInfo.InvariantCulture))
        );
    }

    private static SafetyFilter Plain(Scenario scenario) =>
        SafetyFilter.Create(scenario.Firmware.FilterSettings, scenario.Firmware.CreateModel());

    private static int[][] Run(Scenario scenario, CToolchain toolchain, Call[] calls)
    {
        using var program = new CProgram(
            toolchain,
            scenario.Firmware.PrintNativeFilter(),
            CProgram.Shipped($"{Folder}dcrcbf_filter.h"),
            new("calls.c", File.ReadAllText(Repo.Data("native/filter_calls.c")))
        );
        ushort[] output = program.Run([.. calls.SelectMany(call => call.Words)]);
        return [.. MemoryMarshal.Cast<ushort, int>(output).ToArray().Chunk(1 + 2 * PerJoint.Count)];
    }

    /// <summary>Short runs about a pose, at up to twice the speed limit. The first has no reset, and some get a NaN.</summary>
    private static IEnumerable<Call> Calls(JointLimits limits)
    {
        var random = new Random(5);
        float[] Draw(Func<int, double> centre, Func<int, double> size) =>
            PerJoint.Of(i => centre(i) + size(i) * (2 * random.NextDouble() - 1)).Narrow();
        for (int run = 0; run < 200; run++)
        {
            float[] pose = Draw(limits.Middle, i => 0.52 * Math.Min(limits.Range(i), 10));
            float[] speed = Draw(_ => 0, i => run % 3 * limits.Velocity[i]);
            for (int step = run == 0 ? 1 : 0; step < 20; step++)
            {
                Kind kind =
                    step == 0 ? Kind.Reset
                    : step == 7 ? Kind.Rebase
                    : run % 2 == 0 ? Kind.Track
                    : Kind.Torque;
                float[][] rows =
                [
                    kind == Kind.Rebase ? Draw(_ => 0, _ => 1e-3) : Draw(i => pose[i], _ => 1e-3),
                    speed,
                    kind == Kind.Torque ? Draw(_ => 0, i => limits.Effort[i]) : Draw(i => pose[i], _ => 1),
                    Draw(_ => 0, i => limits.Velocity[i]),
                    Draw(_ => 0, _ => 1),
                ];
                rows[2][1] = step == 17 && run % 5 == 0 ? float.NaN : rows[2][1];
                yield return new Call(kind, random.Next(-1, 5), rows);
            }
        }
    }

    private sealed record Call(Kind Kind, int Joint, float[][] Rows)
    {
        public ushort[] Words => [.. CProgram.Words((int)Kind, Joint), .. Rows.SelectMany(CProgram.Words)];

        /// <summary>What the C should say after it.</summary>
        public int[] Make(SafetyFilter filter) =>
            [Result(filter), .. filter.Command.Concat(filter.DisturbanceEstimate).Select(Outside.BitsOf)];

        private int Result(SafetyFilter filter)
        {
            try
            {
                switch (Kind)
                {
                    case Kind.Reset:
                        return filter.Reset(Rows[0]) ? 1 : 0;
                    case Kind.Track:
                        return (int)filter.Track(Rows[0], Rows[1], Rows[2], Rows[3], Rows[4]);
                    case Kind.Torque:
                        return (int)filter.Filter(Rows[0], Rows[1], Rows[2]);
                    default:
                        filter.Rebase(Joint, Rows[0][0]);
                        return 1;
                }
            }
            catch (Exception error) when (error is IndexOutOfRangeException or InvalidOperationException)
            {
                return Kind == Kind.Rebase ? 0 : (int)FilterStatus.InvalidInput;
            }
        }
    }
}
