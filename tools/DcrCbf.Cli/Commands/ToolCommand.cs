using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.IO;
using DcrCbf.Scenarios;
using DcrCbf.Scenarios.Toml;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal class CommonOptions : CommandSettings
{
    /// <summary>Where results go unless --out says otherwise.</summary>
    public const string DefaultFolder = "dcrcbf-out";

    [CommandOption("--json")]
    [Description("Print the result as JSON, and nothing else on stdout.")]
    public bool Json { get; init; }

    /// <summary>An option's number, or null where it is not given.</summary>
    public static double? Number(string option, string? text, Bounds bounds) =>
        text is null ? null
        : NumberText.Parse(text, new SourceLocation(option), "the value") is var value && bounds.Holds(value) ? value
        : throw InputError.Of($"{option} is {text}, and should be {bounds}.");

    public static T? Choice<T>(string option, string? text)
        where T : struct, Enum =>
        text is null ? null : Choices.Parse<T>(text, cause => InputError.Of($"{option} {cause}"));

    public static string[]? Names(string? list) => list?.Split(',', StringSplitOptions.TrimEntries);
}

internal class ScenarioOptions : CommonOptions
{
    [CommandArgument(0, "<SCENARIO>")]
    [Description("The scenario, a TOML file.")]
    public string Scenario { get; init; } = "";
}

/// <summary>For commands that can run another control law than the scenario's.</summary>
internal class VariantOptions : CommonOptions
{
    [CommandOption("--profile <PROFILE>")]
    [Description("guarded or paper, in place of the scenario's.")]
    public string? Profile { get; init; }
}

internal class ScenarioVariantOptions : VariantOptions
{
    [CommandArgument(0, "<SCENARIO>")]
    [Description("The scenario, a TOML file.")]
    public string Scenario { get; init; } = "";

    [CommandOption("--method <METHOD>")]
    [Description("dcr, robust or standard, in place of the scenario's.")]
    public string? Method { get; init; }
}

/// <summary>What every command shares: a terminal, loading a scenario, and a verdict as its exit code.</summary>
internal abstract class ToolCommand<TOptions> : Command<TOptions>
    where TOptions : CommonOptions
{
    protected Terminal Terminal { get; private set; } = null!;

    public sealed override int Execute(CommandContext context, TOptions settings, CancellationToken cancellationToken)
    {
        Terminal = (Terminal)context.Data!;
        Terminal.Json = settings.Json;
        return Run(settings, cancellationToken) ? CommandLine.Success : CommandLine.Failed;
    }

    /// <summary>False if a limit was crossed or a check failed.</summary>
    protected abstract bool Run(TOptions options, CancellationToken stop);

    protected Scenario Load(ScenarioVariantOptions options) => Load(options.Scenario, options.Profile, options.Method);

    /// <param name="path">Null for the built-in paper scenario.</param>
    protected Scenario Load(string? path, string? profile = null, string? method = null)
    {
        (Profile? law, BarrierMethod? barriers) = (
            CommonOptions.Choice<Profile>("--profile", profile),
            CommonOptions.Choice<BarrierMethod>("--method", method)
        );
        Scenario scenario = path is null ? new Scenario(ScenarioFile.Paper()) : Scenario.Load(path);
        scenario.Warnings.ToList().ForEach(Terminal.Warn);
        return scenario.With(law, barriers);
    }
}
