using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Simulation;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Cli.Commands;

internal sealed class GenerateCommand : ToolCommand<GenerateCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario);
        string solution = FirmwareProject.Write(scenario, options.Out, options.Force);
        if (FirmwareProject.Leftovers(scenario, options.Out).ToArray() is [_, ..] leftovers)
        {
            Terminal.Warn(
                $"these files are not of this version, and may keep the solution from building. Delete them: {string.Join(", ", leftovers)}."
            );
        }

        if (!new SafetyCheck(scenario).Search().Passed)
        {
            Terminal.Warn("this configuration fails 'dcrcbf check'. Do not put it on a machine.");
        }

        Terminal.Line($"Wrote {solution}, configuration {Wording.Hash(scenario)}.");
        Terminal.Result(new { Solution = solution, ConfigurationHash = Wording.Hash(scenario) });
        return true;
    }

    internal sealed class Options : ScenarioOptions
    {
        [CommandOption("--out <DIR>")]
        [Description("The folder for the solution.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";

        [CommandOption("--force")]
        [Description("Overwrite source files that have been changed.")]
        public bool Force { get; init; }
    }
}
