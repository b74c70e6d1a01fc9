namespace DcrCbf.Tests.Architecture;

/// <summary>Each rule returns its breaches in words.</summary>
internal static class LayoutRules
{
    /// <param name="released">Their namespaces are fixed, so they may sit in any folder of their project.</param>
    public static IEnumerable<string> MisplacedTypes(Codebase code, HashSet<string> released) =>
        from type in code.Types
        where type.Namespace != type.Folder && !released.Contains(type.FullName) && !IsGenerated(type)
        select $"{type.FullName} lies in the folder {type.Folder}.";

    /// <summary>Every use that is part of a cycle.</summary>
    public static IEnumerable<string> Cycles(Codebase code)
    {
        ILookup<string, string> used = code.Uses.ToLookup(use => use.From, use => use.To);
        return from use in code.Uses
            where Reachable(used, use.To).Contains(use.From)
            select $"{use.From} uses {use.To}, which depends on it: {use.Example}.";
    }

    /// <param name="layers">The projects, the lowest first.</param>
    public static IEnumerable<string> UpwardUses(Codebase code, string[] layers)
    {
        IEnumerable<string> unplaced = code.Projects.Except(layers).Select(project => $"{project} has no layer.");
        IEnumerable<string> upward =
            from use in code.Uses
            where Array.IndexOf(layers, use.FromProject) < Array.IndexOf(layers, use.ToProject)
            select $"{use.FromProject} uses {use.ToProject}, which lies above it: {use.Example}.";
        return unplaced.Concat(upward);
    }

    /// <summary>Generated files have one namespace wherever they are copied to.</summary>
    private static bool IsGenerated(DeclaredType type) =>
        type.Namespace == "DcrCbf.Generated" && type.Folder.EndsWith(".Generated", StringComparison.Ordinal);

    private static HashSet<string> Reachable(ILookup<string, string> used, string start)
    {
        HashSet<string> reached = [];
        var pending = new Stack<string>([start]);
        while (pending.TryPop(out string folder))
        {
            foreach (string next in used[folder].Where(reached.Add))
            {
                pending.Push(next);
            }
        }

        return reached;
    }
}
