using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Commands;

internal sealed class FlashCommand : ImageCommand<FlashCommand.Options>
{
    protected override bool Make(Scenario scenario, Options options)
    {
        string[] arguments =
        [
            "--nanodevice",
            "--deploy",
            "--serialport",
            options.Port,
            "--image",
            Path.GetFullPath(options.Image),
        ];
        if (options.DryRun)
        {
            string command = string.Join(' ', arguments.Select(Quoted));
            Terminal.Line($"Would build {options.Image}, then run: nanoff {command}");
        }
        else
        {
            Flash(scenario, options, arguments);
        }

        Terminal.Result(
            new
            {
                Passed = true,
                Flashed = !options.DryRun,
                Command = arguments.Prepend("nanoff"),
                ConfigurationHash = Wording.Hash(scenario),
            }
        );
        return true;
    }

    private static string Quoted(string word) => word.Contains(' ', StringComparison.Ordinal) ? $"\"{word}\"" : word;

    private void Flash(Scenario scenario, Options options, string[] arguments)
    {
        ExternalTool flasher = ExternalTool.Flasher();
        Build(scenario, options);
        Terminal.Status(() => "Deploying with nanoff…");
        (int exitCode, string output) = flasher.Run(arguments);
        if (exitCode != 0)
        {
            throw flasher.Failure("the board was not flashed", output);
        }

        Terminal.Line($"Flashed. 'dcrcbf monitor' should now show configuration {Wording.Hash(scenario)}.");
    }

    internal sealed class Options : ImageOptions
    {
        [CommandOption("--port <PORT>", isRequired: true)]
        [Description("The board's serial port.")]
        public string Port { get; init; } = "";

        [CommandOption("--dry-run")]
        [Description("Run the check and print the nanoff command; build and deploy nothing.")]
        public bool DryRun { get; init; }
    }
}
