using DcrCbf.Specialiser.Ir;

namespace DcrCbf.Specialiser.Printing;

/// <summary>What C and C# write alike: names, braces, labels and jumps.</summary>
internal static class Layout
{
    /// <summary>Letters and digits only, because the compiler's own fields have other characters.</summary>
    public static string Identifier(string name) =>
        string.Concat(name.Where(letter => char.IsAsciiLetterOrDigit(letter) || letter == '_'));

    public static IEnumerable<string> Braced(string head, IEnumerable<string> lines, string tail = "") =>
        [head, "{", .. lines.Select(line => $"    {line}"), $"}}{tail}"];

    /// <summary>A block's lines, with its label if anything jumps to it.</summary>
    public static IEnumerable<string> Labelled(Block block, IEnumerable<string> lines) =>
        block.Predecessors.Any(from => from.Index != block.Index - 1) ? lines.Prepend($"L{block.Index}:;") : lines;

    /// <summary>The jump or branch that ends a block. None is needed to the next one.</summary>
    /// <param name="condition">Writes a branch's test, or its opposite.</param>
    public static string[] Jumps(Block block, Func<Ending, bool, string> condition)
    {
        Ending ending = block.Ending;
        string[] GoTo(Block target) => target.Index == block.Index + 1 ? [] : [$"goto L{target.Index};"];
        if (ending.Kind == EndingKind.Jump)
        {
            return GoTo(ending.Targets[0]);
        }

        bool fallsIntoFirst = ending.Targets[0].Index == block.Index + 1;
        (Block away, Block onward) = fallsIntoFirst
            ? (ending.Targets[1], ending.Targets[0])
            : (ending.Targets[0], ending.Targets[1]);
        string jump = away == onward ? "{ }" : $"goto L{away.Index};";
        return [$"if ({condition(ending, fallsIntoFirst)}) {jump}", .. GoTo(onward)];
    }
}
