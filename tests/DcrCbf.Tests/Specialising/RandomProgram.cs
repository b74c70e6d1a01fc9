using System.Text;

namespace DcrCbf.Tests.Specialising;

/// <summary>
/// Writes a random program of the kind that the specialiser takes. Its objects and arrays are reached under several
/// names, and its methods take refs, return early, overflow, make NaNs, index out of range and catch what is thrown.
/// </summary>
internal sealed class RandomProgram(int seed)
{
    private const int Helpers = 5;

    private static readonly string[] IntLiterals =
    [
        "0",
        "1",
        "2",
        "3",
        "-1",
        "7",
        "31",
        "33",
        "int.MaxValue",
        "int.MinValue",
        "65537",
    ];
    private static readonly string[] FloatLiterals =
    [
        "0f",
        "-0f",
        "1f",
        "-1f",
        "0.1f",
        "3f",
        "1e30f",
        "1e-42f",
        "float.NaN",
        "float.PositiveInfinity",
    ];
    private static readonly string[] Comparisons = ["<", "<=", ">", ">=", "==", "!="];

    private readonly Random random = new(seed);
    private readonly StringBuilder text = new();
    private readonly List<string> counters = [];

    /// <summary>The helpers below this number may be called, which rules out recursion.</summary>
    private int callable;

    private string returnStatement = "";
    private bool hasArrayArguments;
    private int names;

    public string Name => $"Program{seed}";

    public string Write()
    {
        text.AppendLine(Frame());
        for (callable = 0; callable < Helpers; callable++)
        {
            WriteHelper();
        }

        WriteGuarded();
        hasArrayArguments = true;
        returnStatement = "return x + Bits(u);";
        WriteBody(
            "public int Run(int a, float b, float[] first, float[] second)",
            "int x = a, y = 5; float u = b, w = 0.5f;",
            8
        );
        text.AppendLine(
            "public void Show() { outside.Exchange((i0 ^ i1 ^ left.Count ^ ints[1] ^ table[5] ^ half[0]) * 16, f0); outside.Exchange(right.Count * 16, f1 + floats[0] - left.Level); } }"
        );
        return text.ToString();
    }

    private string Frame() =>
        $$"""
            public sealed unsafe class {{Name}}
            {
                class Part { public int Count = 3; public float Level; public readonly float Gain; public Part(float gain) => Gain = gain; public virtual float Apply(float x) => x * Gain + Level; }
                sealed class Limiter : Part { public Limiter() : base(2f) { } public override float Apply(float x) { Count++; if (x > Gain) return Gain; Level = x; return base.Apply(-x); } }
                readonly Outside outside;
                readonly int setting = {{Pick(IntLiterals)}};
                readonly float gain = {{Pick(FloatLiterals)}};
                readonly bool feature = {{Pick("true", "false")}};
                readonly int[] ints = { 1, 2, 3, 4 }, table = { 9, 8, 7, 6, 5, 4, 3, 2 };
                readonly ushort[] half = new ushort[2];
                readonly float[] floats = { 1f, 2f, 3f }, alias, passed = new float[2];
                readonly Part left = new Part(0.5f), right;
                readonly Part[] parts;
                int i0, i1 = 12; float f0, f1 = -2.5f; bool flag;
                public {{Name}}(Outside outside) { this.outside = outside; alias = {{Pick(
                "floats",
                "passed",
                "new float[3]"
            )}}; right = {{Pick("left", "new Limiter()")}}; parts = new[] { left, right, new Limiter(), left }; }
                static int Bits(float x) => x != x ? 0 : *(int*)&x;
                static float Unbits(int x) => *(float*)&x;
                static int Id(int x) => x;
                static float Id(float x) => x;
                static void Swap(ref int x, ref int y) { int kept = x; x = y; y = kept; }
            """;

    private void WriteHelper()
    {
        // A method that is not inlined cannot take a ref.
        returnStatement = "return u + w;";
        if (IsShared(callable))
        {
            WriteBody(
                $"[MethodImpl(MethodImplOptions.NoInlining)] float H{callable}(int x, float u, Part part)",
                "int y = part.Count; float w = part.Level;",
                3
            );
        }
        else
        {
            WriteBody($"float H{callable}(ref int x, ref int y, ref float u, float w)", "", 3);
        }
    }

    private bool IsShared(int helper) => (seed >> helper & 1) != 0 && helper % 2 == 1;

    private void WriteGuarded()
    {
        returnStatement = "return;";
        text.AppendLine("public void Guarded(int a) { try");
        WriteBody("", "int x = a, y = i1; float u = f0, w = 1f;", 5);
        text.AppendLine("catch (Exception)");
        WriteBody("", "int x = i0, y = 1; float u = f1, w = 2f;", 2);
        text.AppendLine("}");
    }

    private void WriteBody(string signature, string locals, int statements) =>
        text.AppendLine(signature + " { " + locals + "\n" + Statements(statements, depth: 2) + returnStatement + " }");

    private string Pick(params string[] choices) => choices[random.Next(choices.Length)];

    private string Pick(params Func<string>[] choices) => choices[random.Next(choices.Length)]();

    private string Statements(int most, int depth) =>
        string.Concat(Enumerable.Range(0, random.Next(1, most + 1)).Select(_ => Statement(depth) + "\n"));

    private string Statement(int depth) => depth > 0 && random.Next(5) < 2 ? Compound(depth - 1) : Simple();

    private string Simple() =>
        Pick(
            () => $"{IntPlace()} {Pick("=", "=", "+=", "^=", "*=")} {Int(2)};",
            () => $"{FloatPlace()} {Pick("=", "=", "+=", "-=", "*=")} {Float(2)};",
            () => $"{Pick("x", "y", "i0")} = {Pick(IntLiterals)};",
            () => $"{FloatPlace()} = {Call()};",
            () => $"{Pick("flag", "flag")} = {Condition(1)};",
            () => $"Swap(ref {IntPlace()}, ref {IntPlace()});",
            () => $"half[{Int(0)} & 1] = (ushort)Id({Int(1)});",
            () => $"{IntPlace()} = outside.Exchange({Int(1)}, {Float(1)});",
            () => Pick("outside.Scramble(passed);", "i1++;"),
            () => $"if ({Condition(1)}) {returnStatement}"
        );

    private string Compound(int depth) =>
        Pick(
            () => $"if ({Condition(2)}) {{ {Statements(3, depth)} }} else {{ {Statements(2, depth)} }}",
            () => $"if ({Condition(1)}) {{ {Statements(3, depth)} }}",
            () => Loop(depth),
            () => Loop(depth),
            () =>
                $"switch ({Int(1)} & 7) {{ case 0: case 3: {Simple()} break; case 1: {Simple()} break; case 2: break; default: {Simple()} break; }}",
            () => Chosen(depth)
        );

    private string Loop(int depth)
    {
        string bound = Pick("2", "3", "14", $"({Int(0)} & 3)", "(setting & 3)");
        string counter = $"k{names++}";
        counters.Add(counter);
        string body = Statements(2, depth) + $"if ({Condition(1)}) {Pick("break", "continue")};" + Statements(1, 0);
        counters.Remove(counter);
        return $"for (int {counter} = 0; {counter} < {bound}; {counter}++) {{ {body} }}";
    }

    /// <summary>An object and a ref that are chosen at run time, and outlive some statements.</summary>
    private string Chosen(int depth)
    {
        int n = names++;
        return $"{{ Part p{n} = {Condition(0)} ? right : parts[{Int(0)} & 3]; ref int r{n} = ref {IntPlace()}; {Statements(2, depth)} r{n} += p{n}.Count; u = p{n}.Apply(w); }}";
    }

    private string Call()
    {
        if (callable == 0 || counters.Count > 1)
        {
            return $"{Part()}.Apply({Float(1)})";
        }

        int helper = random.Next(callable);
        return IsShared(helper)
            ? $"H{helper}({Int(1)}, {Float(1)}, {Part()})"
            : $"H{helper}(ref {IntPlace()}, ref {Pick("x", "y", "i0")}, ref {FloatPlace()}, {Float(1)})";
    }

    private string Part() => Pick(() => "left", () => "right", () => "right", () => $"parts[{Index()} & 3]");

    private string Index() => Pick([.. counters, .. counters, "x", "i0", "1"]);

    private string IntPlace() =>
        Pick(
            () => Pick("x", "y"),
            () => Pick("x", "y", "i0", "i1"),
            () => Pick("i0", "left.Count", "right.Count", "ints[1]"),
            () => Pick($"ints[{Index()} & 3]", $"table[{Index()} & 7]", $"table[{Index()} & 8]")
        );

    private string FloatPlace() =>
        Pick(
            () => Pick("u", "w"),
            () => Pick("u", "w", "f0", "f1"),
            () =>
                Pick(
                    "floats[0]",
                    "alias[0]",
                    "passed[0]",
                    "left.Level",
                    "right.Level",
                    $"floats[{Index()} & 1]",
                    $"alias[{Index()} & 2]"
                ),
            () =>
                hasArrayArguments
                    ? Pick("first[0]", "second[0]", $"first[{Index()} & 1]", $"second[{Index()} & 2]")
                    : "f0"
        );

    /// <summary>Id hides constants from the C# compiler, which would fold them itself or refuse an overflow.</summary>
    private string Int(int depth) =>
        depth == 0
            ? Pick(IntPlace, IntPlace, Index, () => $"Id({Pick(IntLiterals)})", () => Pick("setting", "(int)half[1]"))
            : Pick(
                () => Int(0),
                () =>
                    $"(Id({Int(depth - 1)}) {Pick("+", "-", "*", "&", "|", "^", "<<", ">>", "+", "/", "%")} {Int(depth - 1)})",
                () => $"({Int(depth - 1)} {Pick("+", "*", "&", "|", "<<", ">>")} Id({Pick(IntLiterals)}))",
                () =>
                    $"({Pick("-", "~", "(int)(short)", "(int)(byte)", "(int)(sbyte)", "(int)(ushort)")}Id({Int(depth - 1)}))",
                () => $"(int)((uint)Id({Int(depth - 1)}) >> {Int(0)})",
                () => Pick($"(int)Id({Float(depth - 1)})", $"Bits({Float(depth - 1)})"),
                () => $"({Condition(depth - 1)} ? {Int(depth - 1)} : {Int(depth - 1)})"
            );

    private string Float(int depth) =>
        depth == 0
            ? Pick(FloatPlace, FloatPlace, () => $"Id({Pick(FloatLiterals)})", () => "gain")
            : Pick(
                () => Float(0),
                () => $"({Float(depth - 1)} {Pick("+", "-", "*", "/")} {Float(depth - 1)})",
                () => $"({Float(depth - 1)} {Pick("+", "-", "*", "/")} Id({Pick(FloatLiterals)}))",
                () => Pick($"(-{Float(depth - 1)})", $"(float)Id({Int(depth - 1)})", $"Unbits({Int(depth - 1)})"),
                () => $"({Condition(depth - 1)} ? {Float(depth - 1)} : {Float(depth - 1)})"
            );

    private string Condition(int depth) =>
        depth == 0
            ? Pick(
                () => $"(Id({Int(0)}) {Pick(Comparisons)} {Int(0)})",
                () => $"(Id({Pick("x", "y", "i0")}) {Pick(Comparisons)} {Pick(IntLiterals)})",
                () => $"((uint)Id({Int(0)}) {Pick(Comparisons)} (uint)Id({Int(0)}))",
                () => $"({Float(0)} {Pick(Comparisons)} {Float(0)})",
                () => Pick("flag", "feature")
            )
            : Pick(
                () => Condition(0),
                () => $"({Float(depth)} {Pick(Comparisons)} {Float(0)})",
                () => $"(!{Condition(depth - 1)})",
                () => $"({Condition(depth - 1)} {Pick("&&", "||", "&", "^")} {Condition(depth - 1)})"
            );
}
