using DcrCbf.Cli.Output;
using DcrCbf.Control;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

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
        Profile? law = CommonOptions.Choice<Profile>("--profile", profile);
        BarrierMethod? barriers = CommonOptions.Choice<BarrierMethod>("--method", method);
        Scenario scenario = path is null ? new Scenario(ScenarioFile.Paper()) : Scenario.Load(path);
        Terminal.WarnAll(scenario.Warnings);
        return scenario.With(law, barriers);
    }
}
