using DcrCbf.Compiler.Firmware;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace DcrCbf.Cli.Firmware;

/// <summary>Wraps the methods at which the cycle passes from one stage to another, so that each stay can be counted.</summary>
internal static class StageProbes
{
    public static readonly (string Name, string[] Methods)[] Stages =
    [
        ("cycle and clock", []),
        ("SPI transfers", ["TapePlayer.Transfer", "TapePlayer.Discard"]),
        (
            "SPI driver and drives",
            [
                "DriveBus.Exchange",
                "DriveBus.Command",
                "DriveBus.Maintain",
                "DriveBus.Listen",
                "QuickListener.Listen",
                "Mcp2515Port.Send",
            ]
        ),
        ("host commands", ["HostReceiver.Take"]),
        ("supervisor", ["Supervisor.Step"]),
        ("model", ["RobotModel.Evaluate"]),
        (
            "observer and barriers",
            [
                "GuardedFilter.StepToTarget",
                "GuardedFilter.StepWithTorque",
                "PaperFilter.StepToTarget",
                "PaperFilter.StepWithTorque",
            ]
        ),
        ("QP", ["ActiveSetSolver.Solve"]),
        ("telemetry", ["Telemetry.SendNext", "Telemetry.SendStatus"]),
    ];

    public static KeyValuePair<string, string> Insert(KeyValuePair<string, string> file)
    {
        SyntaxNode root = CSharpSyntaxTree.ParseText(file.Value, SourceCompiler.Language).GetRoot();
        string text = file.Value;
        foreach (MethodDeclarationSyntax method in root.DescendantNodes().OfType<MethodDeclarationSyntax>().Reverse())
        {
            string name = method.Identifier.Text,
                type = (method.Parent as TypeDeclarationSyntax)?.Identifier.Text ?? "";
            int stage = Array.FindIndex(Stages, candidate => candidate.Methods.Contains($"{type}.{name}"));
            if (stage > 0)
            {
                // The wrapper takes over the signature, and the body goes on under a private name.
                bool returns = method.ReturnType.ToString() != "void";
                string call =
                    $"Probed{name}({string.Join(", ", method.ParameterList.Parameters.Select(parameter => parameter.Identifier))})";
                const string Switch = "DcrCbf.Cli.Harness.BudgetHarness.Switch";
                text = text.Insert(
                    method.ParameterList.Span.End,
                    $" {{ int left = {Switch}({stage}); {(returns ? "var probed = " : "")}{call}; {Switch}(left); {(returns ? "return probed;" : "")} }} private {(method.Modifiers.Any(SyntaxKind.StaticKeyword) ? "static " : "")}{method.ReturnType} Probed{name}{method.ParameterList}"
                );
            }
        }

        return new(file.Key, text);
    }
}
