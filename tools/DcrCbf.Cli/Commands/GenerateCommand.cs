using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Simulation;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Cli.Commands;

internal sealed class GenerateCommand : ToolCommand<GenerateCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        Scenario stated = Load(options.Scenario);
        Scenario scenario = options.Native ? NativeProject.Of(stated) : stated;
        string solution = scenario.File.Board.IsNative ? WriteNative(scenario, options) : WriteStock(scenario, options);
        if (scenario != stated)
        {
            Terminal.Warn(
                "the other commands take this scenario for a stock image. Before you check, flash or test a board, "
                    + "set board.build = \"native\"."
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

    private string WriteStock(Scenario scenario, Options options)
    {
        string solution = FirmwareProject.Write(scenario, options.Out, options.Force);
        if (FirmwareProject.Leftovers(scenario, options.Out).ToArray() is [_, ..] leftovers)
        {
            Terminal.Warn(
                $"these files are not of this version, and may keep the solution from building. Delete them: {string.Join(", ", leftovers)}."
            );
        }

        return solution;
    }

    private string WriteNative(Scenario scenario, Options options)
    {
        string solution = NativeProject.Write(scenario, options.Out, options.Force);
        string PathOf(string file) => Path.Combine(options.Out, file);
        Terminal.Line($"The cycle as C is {PathOf(NativeProject.NodeSource)}.");
        Terminal.Line($"The filter alone is {PathOf(NativeProject.FilterSource)}.");
        return solution;
    }

    internal sealed class Options : ScenarioOptions
    {
        [CommandOption("--out <DIR>")]
        [Description("The folder for the solution.")]
        [DefaultValue(DefaultFolder)]
        public string Out { get; init; } = "";

        [CommandOption("--native")]
        [Description("Write the cycle and the filter as C, with the interop assembly for an image of your own.")]
        public bool Native { get; init; }

        [CommandOption("--force")]
        [Description("Overwrite source files that have been changed.")]
        public bool Force { get; init; }
    }
}
