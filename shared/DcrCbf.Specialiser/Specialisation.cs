using System.Reflection;
using DcrCbf.Specialiser.Evaluation;
using DcrCbf.Specialiser.Ir;
using DcrCbf.Specialiser.Lowering;
using DcrCbf.Specialiser.Optimisation;
using DcrCbf.Specialiser.Reading;

namespace DcrCbf.Specialiser;

/// <summary>What a program is to be printed in.</summary>
public enum Language
{
    CSharp,
    C,
}

/// <summary>
/// Turns methods of an object, and the objects that it reaches as they are now, into a program that does the same
/// without them. The objects are only read. docs/architecture.md says how.
/// </summary>
public sealed class Specialisation(object target, Language language = Language.CSharp)
{
    private readonly Dictionary<Known, Slot> supplied = [];

    /// <summary>
    /// Names an object from outside. Calls on it are left as they are, and the program is given another in its place.
    /// </summary>
    public Specialisation Supply<T>(string name, T standIn)
        where T : class
    {
        supplied.Add(new Known(standIn), new Slot(name, typeof(T), null));
        return this;
    }

    /// <exception cref="SpecialiserException">The plain code holds a construct that cannot be specialised.</exception>
    public SpecialisedProgram Run(params IEnumerable<MethodInfo> entries)
    {
        var program = new SpecialisedProgram(Evaluate([.. entries]), [.. supplied.Values]);
        Optimiser.Run(program);
        foreach (Routine routine in program.Routines())
        {
            Nesting.Run(routine, hasExceptions: language == Language.CSharp);
            VariableSharing.Run(routine);
            BlockTidying.Run(routine);
        }

        return program;
    }

    /// <summary>It ends, because each pass but the last adds to the findings, and the objects are finite.</summary>
    private Routine[] Evaluate(MethodInfo[] entries)
    {
        var findings = new Findings();
        Dictionary<MethodInfo, MethodCode> codes = [];
        while (true)
        {
            int known = findings.Count;
            var evaluator = new Evaluator(findings, supplied, codes);
            Routine[] routines = Array.ConvertAll(entries, entry => evaluator.Entry(target, entry));
            if (findings.Count == known)
            {
                return routines;
            }
        }
    }
}
