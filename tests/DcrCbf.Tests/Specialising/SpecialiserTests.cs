using DcrCbf.Specialiser;
using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Tests.Specialising;

/// <summary>What the specialiser makes of each construct, and what it refuses.</summary>
public class SpecialiserTests
{
    [Theory]
    [InlineData("new object().GetHashCode()", "allocates a Object")]
    [InlineData("new int[n].Length", "allocates an array")]
    [InlineData("(int)(object)n", "boxing")]
    [InlineData("(int)(n * 0.1)", "double precision")]
    [InlineData("(int)((long)n * n >> 32)", "64-bit")]
    [InlineData("checked(n + n)", "add.ovf")]
    [InlineData("\"text\".Length", "string")]
    [InlineData("n > 0 ? throw error : 0", "throws")]
    [InlineData("n > 0 ? Step(n - 1) : 0", "recursively")]
    [InlineData("Math.Abs(n)", "Math.Abs of the runtime")]
    [InlineData("counter", "static field counter")]
    [InlineData("(current = spare)[0]", "stores a reference")]
    [InlineData("pair.Item1", "struct")]
    [InlineData("twice(n)", "delegate")]
    [InlineData("*(byte*)&n", "pointer")]
    [InlineData("outside.ToString()[0]", "which is outside")]
    public void AConstructThatItCannotHandleIsNamedWithItsMethod(string expression, string construct)
    {
        Type plain = Sample.Of(
            $$"""
            static int counter = 1;
            readonly Exception error = new();
            readonly Func<int, int> twice = n => 2 * n;
            int[] current = { 1 }, spare = { 2 };
            (int, int) pair;
            int Step(int n) => {{expression}};
            public int Cycle(int n) => Step(n);
            """
        );
        string message = Assert.Throws<SpecialiserException>(() => Sample.Specialise(plain)).Message;
        Assert.StartsWith("Plain.Step cannot be specialised", message, StringComparison.Ordinal);
        Assert.Contains(construct, message, StringComparison.Ordinal);
        Assert.EndsWith("called from Plain.Cycle.", message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("void Step(int n) { try { x = 1 / n; } finally { x++; } }", "has a try other")]
    [InlineData("void Step(int n) { try { x = 1 / n; } catch (Exception) { x = n; } }", "has a try other")]
    [InlineData("void Step(int n) { x = 2; try { x = 1 / n; } catch (Exception) { } }", "has a try other")]
    [InlineData(
        "void Step(int n) { int[] t = a; for (int i = 0; i < n; i++) { t = t == a ? b : a; } x = t[0]; }",
        "changes a reference"
    )]
    [InlineData(
        "void Step(int n) => Bump(ref n); [MethodImpl(MethodImplOptions.NoInlining)] void Bump(ref int n) => n++;",
        "takes a ref"
    )]
    public void SoIsAShapeOfMethod(string step, string construct)
    {
        Type plain = Sample.Of(
            $"int x; readonly int[] a = {{ 1 }}, b = {{ 2 }}; {step} public void Cycle(int n) => Step(n);"
        );
        Assert.Contains(
            construct,
            Assert.Throws<SpecialiserException>(() => Sample.Specialise(plain)).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void SettingsLoopsCallsAndScratchFieldsVanish()
    {
        string text = Sample.Print(
            Sample.Of(
                """
                class Stage { public virtual float Apply(float x) => x; }
                class Gain : Stage { readonly float gain; public Gain(float gain) => this.gain = gain; public override float Apply(float x) => gain * x; }
                readonly Stage[] stages = { new Gain(2f), new Stage(), new Gain(3f) };
                readonly float[] scratch = new float[1];
                bool logs;
                public float Cycle(float x)
                {
                    scratch[0] = x;
                    foreach (Stage stage in stages) { scratch[0] = stage.Apply(scratch[0]); }
                    if (logs) { outside.Exchange(new object().GetHashCode(), x); }
                    return scratch[0];
                }
                """
            )
        );
        Assert.Contains("return 3f * (2f * x);", text, StringComparison.Ordinal);
        Assert.DoesNotMatch("scratch|goto|Exchange", text);
    }

    [Theory]
    [InlineData("x + a + b", "(x + 0.1f) + 0.2f")]
    [InlineData("x * a + b", "(x * 0.1f) + 0.2f")]
    [InlineData("x / a", "x / 0.1f")]
    [InlineData("x * zero", "x * 0f")]
    [InlineData("x + zero", "x + 0f")]
    public void FloatOperationsAreNeitherRegroupedNorApproximated(string plain, string specialised) =>
        Assert.Contains(
            $"return {specialised};",
            Sample.Print(
                Sample.Of($"readonly float a = 0.1f, b = 0.2f, zero; public float Cycle(float x) => {plain};")
            ),
            StringComparison.Ordinal
        );

    [Fact]
    public void ALongLoopStaysOneAndAMarkedMethodIsShared()
    {
        SpecialisedProgram program = Sample.Specialise(
            Sample.Of(
                """
                [MethodImpl(MethodImplOptions.NoInlining)] void Say(int n) => outside.Exchange(n, 0f);
                public void Cycle() { for (int i = 0; i < 500; i++) { Say(i); } Say(-1); }
                """
            )
        );
        Operation[] operations = [.. program.Routines().SelectMany(SpecialisedProgram.Operations)];
        Assert.Single(operations.OfType<CallOutside>());
        Assert.Equal(2, operations.OfType<CallFunction>().Count());
    }

    [Fact]
    public void ThePlainObjectsAreOnlyRead()
    {
        Type type = Sample.Of("public int Count; public void Cycle() => Count++;");
        object plain = Activator.CreateInstance(type, new Outside());
        SpecialisedProgram program = new Specialisation(plain).Run(type.GetMethod("Cycle"));
        Assert.Equal(0, type.GetField("Count").GetValue(plain));
        Assert.Equal("Count", Assert.Single(program.Slots()).Name);
    }
}
