using DcrCbf.IO;
using DcrCbf.Scenarios.Toml;

namespace DcrCbf.Cli.Commands;

internal class CommonOptions : CommandSettings
{
    /// <summary>Where results go unless --out says otherwise.</summary>
    public const string DefaultFolder = "dcrcbf-out";

    [CommandOption("--json")]
    [Description("Print the result as JSON, and nothing else on stdout.")]
    public bool Json { get; init; }

    public static double Number(string option, string text, Bounds bounds)
    {
        double value = NumberText.Parse(text, new SourceLocation(option), "the value");
        return bounds.Holds(value) ? value : throw InputError.Of($"{option} is {text}, and should be {bounds}.");
    }

    public static int Integer(string option, string text, int least, int most) =>
        (int)Number(option, text, new Bounds(least, most, Whole: true));

    /// <summary>The value of --duration; without it, no end.</summary>
    public static double Seconds(string? duration) =>
        duration is null ? double.PositiveInfinity : Number("--duration", duration, Bounds.Positive);

    public static T? Choice<T>(string option, string? text)
        where T : struct, Enum =>
        text is null ? null : Choices.Parse<T>(text, cause => InputError.Of($"{option} {cause}"));

    public static string[]? Names(string? list) => list?.Split(',', StringSplitOptions.TrimEntries);
}

internal class RobotOptions : CommonOptions
{
    [CommandArgument(0, "<URDF>")]
    [Description("The robot file.")]
    public string Urdf { get; init; } = "";

    [CommandOption("--joints <NAMES>")]
    [Description("Four joints from the base outward, as a,b,c,d.")]
    public string? Joints { get; init; }
}

internal class ScenarioOptions : CommonOptions
{
    [CommandArgument(0, "<SCENARIO>")]
    [Description("The scenario, a TOML file.")]
    public string Scenario { get; init; } = "";
}

internal class BenchOptions : ScenarioOptions
{
    [CommandOption("--bus <BUS>", isRequired: true)]
    [Description("slcan:PORT or socketcan:IFACE.")]
    public string Bus { get; init; } = "";

    [CommandOption("--lock-step")]
    [Description("Let hil and node share a simulated clock, so that a busy computer changes nothing. Give it to both.")]
    public bool LockStep { get; init; }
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
