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
            Terminal.Line(
                $"Would build {options.Image}, then run: nanoff {string.Join(' ', arguments.Select(word => word.Contains(' ', StringComparison.Ordinal) ? $"\"{word}\"" : word))}"
            );
        }
        else
        {
            ExternalTool flasher = ExternalTool.Flasher();
            Build(scenario, options);
            Terminal.Status(() => "Deploying with nanoff…");
            if (flasher.Run(arguments) is (not 0, var output))
            {
                throw flasher.Failure("the board was not flashed", output);
            }

            Terminal.Line($"Flashed. 'dcrcbf monitor' should now show configuration {Wording.Hash(scenario)}.");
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
