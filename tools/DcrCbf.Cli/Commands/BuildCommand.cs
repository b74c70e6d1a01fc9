using DcrCbf.Cli.Firmware;
using DcrCbf.Cli.Output;
using DcrCbf.IO;
using DcrCbf.Simulation;
using DcrCbf.Verification.Checks;

namespace DcrCbf.Cli.Commands;

internal class ImageOptions : ScenarioOptions
{
    [CommandOption("--out <DIR>")]
    [Description("The folder for the image.")]
    [DefaultValue(DefaultFolder)]
    public string Out { get; init; } = "";

    public string Image => Path.Combine(Out, "DcrCbf.Esp32.bin");
}

/// <summary>A command that makes an image, and so refuses what fails the check.</summary>
internal abstract class ImageCommand<TOptions> : ToolCommand<TOptions>
    where TOptions : ImageOptions
{
    protected sealed override bool Run(TOptions options, CancellationToken stop)
    {
        Scenario scenario = Load(options.Scenario);
        SafetyCheck check = new SafetyCheck(scenario).Search(Terminal.Progress);
        Array.ForEach(TextsOf(check, Outcome.Warn), Terminal.Warn);
        return check.Passed ? Make(scenario, options) : Refuse(TextsOf(check, Outcome.Fail));
    }

    protected abstract bool Make(Scenario scenario, TOptions options);

    protected DeploymentImage Build(Scenario scenario, TOptions options)
    {
        var image = new DeploymentImage(scenario);
        OutputFile.Write(options.Image, image.Bytes);
        Terminal.Line(
            $"Wrote {options.Image}: {image.Bytes.Length:N0} bytes, {image.ApplicationBytes:N0} of them ours; configuration {Wording.Hash(scenario)}."
        );
        return image;
    }

    private static string[] TextsOf(SafetyCheck check, Outcome outcome) =>
        [.. check.Findings.Where(finding => finding.Outcome == outcome).Select(finding => finding.Text)];

    private bool Refuse(string[] failures)
    {
        Array.ForEach(failures, Terminal.Error);
        Terminal.Error("refused: this configuration fails 'dcrcbf check'.");
        Terminal.Result(new { Passed = false, Failures = failures });
        return false;
    }
}

internal sealed class BuildCommand : ImageCommand<ImageOptions>
{
    protected override bool Make(Scenario scenario, ImageOptions options)
    {
        DeploymentImage image = Build(scenario, options);
        Terminal.Result(
            new
            {
                Passed = true,
                options.Image,
                ImageBytes = image.Bytes.Length,
                image.ApplicationBytes,
                ConfigurationHash = Wording.Hash(scenario),
            }
        );
        return true;
    }
}
