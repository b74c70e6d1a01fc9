using System.Reflection;
using DcrCbf.Control;
using DcrCbf.Dynamics.Symbolic;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace DcrCbf.Compiler.Firmware;

/// <summary>
/// Copies the virtual methods of <see cref="GuardedLaw"/> for one configuration, with the loops over the joints unrolled
/// and the readonly numbers written in. The operations and their order stay the same, and so does every bit of the result.
/// </summary>
public sealed class LawUnroller : CSharpSyntaxRewriter
{
    private static readonly MethodDeclarationSyntax[] Methods = ReadMethods();

    private readonly GuardedLaw law;

    /// <summary>For each number that was written in, the condition under which it is out of date.</summary>
    private readonly SortedSet<string> mismatches = new(StringComparer.Ordinal);

    /// <summary>The joint of the turn that is being written.</summary>
    private int? joint;

    private LawUnroller(GuardedLaw law) => this.law = law;

    /// <summary>The members of a class that creates the guarded filter with such a law.</summary>
    public static string Members(FilterSettings settings)
    {
        var unroller = new LawUnroller(new GuardedLaw(settings));
        string[] methods =
        [
            .. Methods.Select(method =>
                unroller
                    .Visit(method)
                    .NormalizeWhitespace(eol: "\n")
                    .ToString()
                    .Replace(" virtual ", " override ", StringComparison.Ordinal)
            ),
        ];
        IEnumerable<string> lines = methods.SelectMany(method =>
            method.Split('\n').Where(line => line.Length > 0).Select(line => "        " + line).Prepend("")
        );
        return $$"""
                public static SafetyFilter Create(FilterSettings settings, IRobotModel model)
                {
                    SettingsValidator.Validate(settings);
                    return new GuardedFilter(settings, model, new UnrolledLaw(settings));
                }

                // Numbers that are written in leave some branches dead.
            #pragma warning disable CS0162, CS0168, CS0219
                private sealed class UnrolledLaw : GuardedLaw
                {
                    public UnrolledLaw(FilterSettings settings) : base(settings)
                    {
                        if ({{string.Join(
                "\n                || ",
                unroller.mismatches.Chunk(4).Select(some => string.Join(" || ", some))
            )}})
                        {
                            throw new System.ArgumentException("These are not the settings that RobotFilter was generated for. Change the scenario, and generate it again.");
                        }
                    }
            {{string.Join("\n", lines)}}
                }

            """;
    }

    public override SyntaxNode VisitForStatement(ForStatementSyntax node)
    {
        if (
            joint is not null
            || $"{node.Declaration}; {node.Condition}; {node.Incrementors}" != "int i = 0; i < 4; i++"
        )
        {
            throw new InvalidOperationException(
                $"Only a loop over the four joints can be unrolled, and not the one with '{node.Condition}'."
            );
        }

        List<StatementSyntax> turns = [];
        for (joint = 0; joint < 4; joint++)
        {
            turns.AddRange(((BlockSyntax)Visit(node.Statement)).Statements);
        }

        joint = null;
        return SyntaxFactory.Block(turns);
    }

    public override SyntaxNode? VisitIdentifierName(IdentifierNameSyntax node) =>
        node.Identifier.Text == "i"
            ? SyntaxFactory.ParseExpression($"{joint}")
            : Number(law, "", node.Identifier.Text) ?? node;

    public override SyntaxNode? VisitMemberAccessExpression(MemberAccessExpressionSyntax node) =>
        (
            joint is { } i && node.Expression.ToString() is "joint" or "joints[i]" or "Joints[i]"
                ? Number(law.Joints[i], $"Joints[{i}].", node.Name.Identifier.Text)
                : null
        ) ?? node.WithExpression((ExpressionSyntax)Visit(node.Expression));

    private static MethodDeclarationSyntax[] ReadMethods()
    {
        using var source = new StreamReader(typeof(LawUnroller).Assembly.GetManifestResourceStream("GuardedLaw.cs")!);
        return
        [
            .. CSharpSyntaxTree
                .ParseText(source.ReadToEnd(), SourceCompiler.Language)
                .GetRoot()
                .DescendantNodes()
                .OfType<MethodDeclarationSyntax>()
                .Where(method => method.Modifiers.Any(SyntaxKind.VirtualKeyword))
                .Select(method => method.ReplaceTrivia(method.DescendantTrivia(), (_, _) => SyntaxFactory.Space)),
        ];
    }

    /// <summary>The value of a readonly finite number or flag, as a literal; null for any other name.</summary>
    private ExpressionSyntax? Number(object owner, string path, string name)
    {
        FieldInfo? field = owner
            .GetType()
            .GetField(name, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic);
        string? literal = (field is { IsInitOnly: true } ? field.GetValue(owner) : null) switch
        {
            float number when float.IsFinite(number) => float.IsNegative(number)
                ? $"({StraightLineWriter.Literal(number)})"
                : StraightLineWriter.Literal(number),
            bool flag => flag ? "true" : "false",
            _ => null,
        };
        if (literal is null)
        {
            return null;
        }

        mismatches.Add($"{path}{name} != {literal}");
        return SyntaxFactory.ParseExpression(literal);
    }
}
