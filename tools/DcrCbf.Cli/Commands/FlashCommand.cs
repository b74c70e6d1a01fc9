using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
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
        RequireMatchingBoard(flasher, options.Port, Build(scenario, options), scenario.File.Board.IsNative);
        Terminal.Status(() => "Deploying with nanoff…");
        (int exitCode, string output) = flasher.Run(arguments);
        if (exitCode != 0)
        {
            throw flasher.Failure("the board was not flashed", output);
        }

        Terminal.Line($"Flashed. 'dcrcbf monitor' should now show configuration {Wording.Hash(scenario)}.");
    }

    /// <summary>nanoff deploys to any image, and nanoCLR then does not start what does not match it.</summary>
    private void RequireMatchingBoard(ExternalTool flasher, string port, DeploymentImage image, bool isNative)
    {
        Terminal.Status(() => "Asking the board for its image…");
        (int exitCode, string output) = flasher.Run(["--nanodevice", "--devicedetails", "--serialport", port]);
        if (exitCode != 0)
        {
            throw flasher.Failure($"the board was not flashed: no nanoFramework image answers on {port}", output);
        }

        var board = new BoardDetails(output);
        if (!board.ListsAssemblies)
        {
            Terminal.Warn("nanoff did not list the board's native assemblies, so the firmware may not start on it.");
        }
        else if (board.Mismatches(image.NativeChecksums).ToArray() is [_, ..] mismatches)
        {
            string remedy = isNative
                ? "The native build needs an image of your own, with what 'dcrcbf firmware generate' writes."
                : "Install one that matches with 'nanoff --update', its --target and its --fwversion.";
            throw new SourceLocation(port).Error(
                $"the board was not flashed, because the firmware would not start on its image {board.Target}: "
                    + $"{string.Join("; ", mismatches)}. {remedy}"
            );
        }

        if (board.IsSlow)
        {
            Terminal.Warn($"the image {board.Target} runs at 160 MHz. ESP32_REV0 runs at 240.");
        }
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
