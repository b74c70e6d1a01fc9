using DcrCbf.Cli.Can;
using DcrCbf.IO;

namespace DcrCbf.Cli.Commands;

internal sealed class DbcCommand : ToolCommand<DbcCommand.Options>
{
    protected override bool Run(Options options, CancellationToken stop)
    {
        string text = new DbcFile(Load(options.Scenario)).ToString();
        if (options.Out is null)
        {
            Array.ForEach(text.TrimEnd().Split('\n'), Terminal.Line);
        }
        else
        {
            OutputFile.Write(options.Out, text);
            Terminal.Line($"Wrote {options.Out}.");
        }

        Terminal.Result(new { File = options.Out, Dbc = text });
        return true;
    }

    internal sealed class Options : ScenarioOptions
    {
        [CommandOption("--out <FILE>")]
        [Description("The file to write; without it, stdout.")]
        public string? Out { get; init; }
    }
}
