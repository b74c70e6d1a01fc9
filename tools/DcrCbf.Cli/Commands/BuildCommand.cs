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
        var check = new SafetyCheck(scenario);
        check
            .Findings.Where(finding => finding.Outcome == Outcome.Warn)
            .ToList()
            .ForEach(finding => Terminal.Warn(finding.Text));
        if (check.Passed)
        {
            return Make(scenario, options);
        }

        string[] failures =
        [
            .. check.Findings.Where(finding => finding.Outcome == Outcome.Fail).Select(finding => finding.Text),
        ];
        Array.ForEach([.. failures, "refused: this configuration fails 'dcrcbf check'."], Terminal.Error);
        Terminal.Result(new { Passed = false, Failures = failures });
        return false;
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
