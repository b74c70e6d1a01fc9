using System.Reflection;
using System.Runtime.InteropServices;
using DcrCbf.Cli.Firmware;
using DcrCbf.Specialiser;
using DcrCbf.Specialiser.Printing;
using DcrCbf.Tests.Native;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Specialising;

/// <summary>Holds the C against plain execution on .NET, under the sanitizers and on an emulated Cortex-M4F.</summary>
[Trait(Category.Name, Category.Slow)]
public class CPrinterTests
{
    private const int Rounds = 40;

    /// <summary>Generated programs compare a value with itself and the like, which no firmware does.</summary>
    private static readonly string[] Lenient = ["-Wno-tautological-compare", "-Wno-type-limits"];

    private const string Declarations = """
        #include "harness.h"
        int32_t test_outside_exchange(int32_t whole, float real);
        void test_outside_scramble(float *values);
        void note(int32_t value);
        void note_float(float value);

        """;

    /// <summary>As <see cref="Outside"/>, whose log is the output.</summary>
    private const string Log = """
        static int32_t logged;
        void note(int32_t value) { harness_write_int(value); logged++; }
        void note_float(float value) { value != value ? harness_write_int(-1) : harness_write_float(value); logged++; }
        int32_t test_outside_exchange(int32_t whole, float real) { note(whole); note_float(real); return logged * 7919; }
        void test_outside_scramble(float *values) { note_float(values[0]); note_float(values[1]); values[0] = (float)logged; }

        """;

    private static readonly int[] Ints = [0, 1, -1, 2, 31, 32, -33, int.MaxValue, int.MinValue];

    private static readonly float[] Floats =
    [
        .. new[]
        {
            0f,
            1f,
            0.1f,
            7.5f,
            2147483648f,
            3e38f,
            1e-42f,
            3e-45f,
            float.NaN,
            float.PositiveInfinity,
        }.SelectMany(value => new[] { value, -value }),
    ];

    [SkippableTheory]
    [InlineData(0, null)]
    [InlineData(1, "clang -O2")]
    [InlineData(2, "gcc -O2 on a Cortex-M4F")]
    public void GeneratedProgramsDoWhatThePlainOnesDo(int batch, string compiler)
    {
        const int BatchSize = 25;
        CToolchain toolchain = (compiler is null ? Toolchains.Sanitizing : Toolchains.Named(compiler)).With(Lenient);
        RandomProgram[] programs =
        [
            .. Enumerable.Range(batch * BatchSize, BatchSize).Select(seed => new RandomProgram(seed)),
        ];
        Assembly plain = Sample.Compile(Array.ConvertAll(programs, program => program.Write()));
        Type[] types = Array.ConvertAll(programs, program => plain.GetType(program.Name));
        string main =
            string.Concat(types.Select(type => $"void {type.Name}(void);\n"))
            + $"void harness_run(void) {{ {string.Concat(types.Select(type => $"{type.Name}();"))} }}\n";
        using var built = new CProgram(
            toolchain,
            Declarations + Log + main,
            [.. types.Select(type => KeyValuePair.Create($"{type.Name}.c", Exercised(type)))]
        );

        var outside = new Outside { Throws = false };
        List<ushort> input = [];
        int failures = types.Sum(type => Exercise(type, outside, input));
        Assert.Equal(outside.Log, MemoryMarshal.Cast<ushort, int>(built.Run([.. input])).ToArray());
        Assert.InRange(failures, 10, BatchSize * Rounds / 2);
    }

    [SkippableFact]
    public void WhatCLeavesUndefinedGivesTheResultOfDotNet()
    {
        Type plain = Sample.Of(
            """
            public void Run(int i, int k, float x, float y)
            {
                outside.Exchange((int)x, x % y);
                outside.Exchange(i * k + i - k, i);
                outside.Exchange((-i << k) ^ (i >> k) ^ (int)((uint)i >> k) ^ (sbyte)i ^ (short)k, -x / y);
                outside.Exchange(i / k, i % k);
            }
            """
        );
        const string Main = """
            void harness_run(void)
            {
                initialise();
                while (harness_has_input())
                {
                    int32_t i = harness_read_int(), k = harness_read_int();
                    float x = harness_read_float(), y = harness_read_float();
                    entry_run(i, k, x, y);
                    note(state.failed);
                }
            }

            """;
        using var built = new CProgram(Toolchains.Sanitizing, Declarations + Log + Print(plain) + Main);
        var outside = new Outside { Throws = false };
        object instance = Activator.CreateInstance(plain, outside);
        List<ushort> input = [];
        foreach ((int n, (float x, float y)) in Floats.SelectMany(x => Floats.Select(y => (x, y))).Index())
        {
            (int i, int k) = (Ints[n % Ints.Length], Ints[n / Ints.Length % Ints.Length]);
            input.AddRange([.. CProgram.Words(i, k), .. CProgram.Words(x, y)]);
            outside.Log.Add(Invoke(instance, "Run", i, k, x, y) is null ? 1 : 0);
        }

        Assert.Equal(outside.Log, MemoryMarshal.Cast<ushort, int>(built.Run([.. input])).ToArray());
    }

    private static string Print(Type plain) => CPrinter.Print(Sample.Specialise(plain, Language.C), "test");

    /// <summary>A program with the function that makes the calls of <see cref="Exercise"/>.</summary>
    private static string Exercised(Type type) =>
        Declarations
        + Print(type)
        + $$"""
            void {{type.Name}}(void)
            {
                initialise();
                for (int round = 0; round < {{Rounds}}; round++)
                {
                    int32_t whole = harness_read_int();
                    float f[6];
                    for (int i = 0; i < 6; i++) f[i] = harness_read_float();
                    float_span first = { f + 1, 3 }, second = { f + 4, 2 };
                    int32_t result = entry_run(whole, f[0], first, round % 3 == 0 ? first : second);
                    note(state.failed ? 0 : result);
                    note(state.failed);
                    for (int i = 1; i < 6; i++) note_float(f[i]);
                    entry_guarded(whole);
                    note(state.failed);
                    entry_show();
                }
            }

            """;

    /// <summary>Adds to the input and to the log, and returns how many calls of Run threw.</summary>
    private static int Exercise(Type type, Outside outside, List<ushort> input)
    {
        object program = Activator.CreateInstance(type, outside);
        var random = new Random(input.Count);
        int failures = 0;
        for (int round = 0; round < Rounds; round++)
        {
            int whole = random.Next(2) == 0 ? Ints[random.Next(Ints.Length)] : (int)random.NextInt64();
            float[] f =
            [
                .. Enumerable
                    .Range(0, 6)
                    .Select(i => random.Next(2) == 0 ? random.GetItems(Floats, 1)[0] : 4 * random.NextSingle() - 2),
            ];
            input.AddRange([.. CProgram.Words(whole), .. CProgram.Words(f)]);
            (float[] first, float[] second) = (f[1..4], f[4..]);
            int? result = Invoke(program, "Run", whole, f[0], first, round % 3 == 0 ? first : second);
            failures += result is null ? 1 : 0;
            outside.Log.AddRange([result ?? 0, result is null ? 1 : 0, .. first.Concat(second).Select(Outside.BitsOf)]);
            outside.Log.Add(Invoke(program, "Guarded", whole) is null ? 1 : 0);
            Invoke(program, "Show");
        }

        return failures;
    }

    /// <summary>Null if it throws.</summary>
    private static int? Invoke(object program, string method, params object[] arguments)
    {
        try
        {
            return program.GetType().GetMethod(method).Invoke(program, arguments) as int? ?? 0;
        }
        catch (TargetInvocationException)
        {
            return null;
        }
    }
}
