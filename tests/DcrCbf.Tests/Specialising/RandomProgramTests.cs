using System.Reflection;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Specialising;

/// <summary>Holds the specialiser against plain execution, on generated programs.</summary>
public class RandomProgramTests
{
    private const int BatchSize = 40;

    private static readonly int[] Ints = [0, 1, -1, 2, 3, 8, 11, 32, int.MaxValue, int.MinValue];
    private static readonly float[] Floats = [0f, -0f, 1f, -3f, 0.1f, 3e38f, 1e-42f, float.NaN, float.NegativeInfinity];

    public static TheoryData<int> MoreBatches => [.. Enumerable.Range(1, 24)];

    [Fact]
    public void SpecialisedProgramsDoWhatThePlainOnesDo() => CheckBatch(0);

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [MemberData(nameof(MoreBatches))]
    public void SoDoManyMore(int batch) => CheckBatch(batch);

    private static void CheckBatch(int batch)
    {
        RandomProgram[] programs =
        [
            .. Enumerable.Range(batch * BatchSize, BatchSize).Select(seed => new RandomProgram(seed)),
        ];
        string[] sources = Array.ConvertAll(programs, program => program.Write());
        Assembly plain = Sample.Compile(sources);
        Assembly specialised = Sample.Compile(
            programs.Select((program, i) => Sample.Print(plain.GetType(program.Name), staticState: i % 2 == 0))
        );
        List<string> all = [];
        foreach ((RandomProgram program, string source) in programs.Zip(sources))
        {
            List<string> expected = Exercise(plain.GetType(program.Name));
            List<string> actual = Exercise(specialised.GetType(program.Name));
            int call = expected.Zip(actual).TakeWhile(pair => pair.First == pair.Second).Count();
            Assert.True(
                call == expected.Count,
                $"Call {call} gave {actual.ElementAtOrDefault(call)} for {expected.ElementAtOrDefault(call)} in\n{source}"
            );
            all.AddRange(expected);
        }

        // Programs that always threw would show nothing, and so would ones that never did.
        double throwing =
            all.Count(outcome => outcome.StartsWith("threw", StringComparison.Ordinal)) / (double)all.Count;
        Assert.InRange(throwing, 0.02, 0.5);
    }

    /// <summary>All that can be seen of each of a fixed series of calls. The two arrays are sometimes one.</summary>
    private static List<string> Exercise(Type type)
    {
        var outside = new Outside();
        object program = Activator.CreateInstance(type, outside);
        var random = new Random(1);
        int Int() => random.Next(2) == 0 ? Ints[random.Next(Ints.Length)] : (int)random.NextInt64();
        float Float() => random.Next(2) == 0 ? Floats[random.Next(Floats.Length)] : 4 * random.NextSingle() - 2;
        List<string> outcomes = [];
        for (int round = 0; round < 40; round++)
        {
            float[] first = [Float(), Float(), Float()];
            float[] second = round % 3 == 0 ? first : [Float(), Float()];
            Note("Run", Int(), Float(), first, second);
            outcomes.Add(string.Join(' ', first.Concat(second).Select(Outside.BitsOf)));
            Note("Guarded", Int());
            Note("Show");
        }

        return outcomes;

        void Note(string method, params object[] arguments)
        {
            int logged = outside.Log.Count;
            outcomes.Add(
                $"{Outcome(type.GetMethod(method), program, arguments)} after {string.Join(' ', outside.Log.Skip(logged))}"
            );
        }
    }

    private static string Outcome(MethodInfo method, object program, object[] arguments)
    {
        try
        {
            return $"returned {method.Invoke(program, arguments)}";
        }
        catch (TargetInvocationException)
        {
            return "threw";
        }
    }
}
