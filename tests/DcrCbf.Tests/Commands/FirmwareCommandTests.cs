using System.Text.RegularExpressions;
using System.Xml.Linq;
using DcrCbf.Cli.Firmware;
using DcrCbf.IO;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Commands;

/// <summary>What the firmware commands do without nanoFramework's tools.</summary>
public sealed partial class FirmwareCommandTests : IDisposable
{
    private const string Regenerate =
        "Run: dotnet run --project tools/DcrCbf.Cli -- firmware generate examples/scenarios/full-speed.toml --out .";
    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void AGeneratedSolutionRefersToNothingOutsideItAndKeepsTheUsersChanges()
    {
        string[] generate = ["firmware", "generate", Repo.Example("telehandler"), "--out", folder.Path];
        Tool.Run(generate).Exits(0);
        string[] projects = Directory.GetFiles(folder.Path, "*.nfproj", SearchOption.AllDirectories);
        Assert.Equal(2, projects.Length);
        foreach (string project in projects.Append(folder["tests/DcrCbf.DeviceTests/Firmware.props"]))
        {
            XElement[] parts = [.. XElement.Load(project).Descendants()];
            Assert.All(
                parts
                    .Where(part => part.Name.LocalName == "Compile")
                    .SelectMany(part => part.Attribute("Include").Value.Split(';')),
                pattern =>
                    Assert.NotEmpty(
                        Directory.GetFiles(Path.Combine(Path.GetDirectoryName(project), FolderOf(pattern)), "*.cs")
                    )
            );
            Assert.All(
                parts
                    .Where(part => part.Name.LocalName == "HintPath")
                    .Select(part => Package().Match(part.Value).Groups),
                package => Assert.Equal(NanoPackages.VersionOf(package[1].Value), package[2].Value)
            );
        }

        folder.Write("firmware/DcrCbf.Node/Hardware/Pacer.cs", "// mine");
        Tool.Run(generate).Refuses("Pacer.cs", "--force");
        folder.Write("firmware/DcrCbf.Control/Guarded/Older.cs", "// of another version");
        Assert.EndsWith(
            "Delete them: firmware/DcrCbf.Control/Guarded/Older.cs.",
            Tool.Run([.. generate, "--force"]).Exits(0).Errors.Trim(),
            StringComparison.Ordinal
        );
    }

    /// <summary>
    /// Numbers are left out, because their last digit depends on the computer's sine, and with it the configuration's
    /// hash.
    /// </summary>
    [Fact]
    public void TheGeneratedFilesInThisRepositoryAreCurrent() =>
        Assert.All(FirmwareProject.Generated(Examples.FullSpeed), file =>
        {
            static string Rounded(string text) =>
                Number()
                    .Replace(text.Split("Tape()")[0], match =>
                        match.Value.EndsWith('f')
                            ? double.Parse(match.Value[..^1], System.Globalization.CultureInfo.InvariantCulture).Show(3)
                            : ""
                    );
            Assert.True(
                Rounded(file.Value) == Rounded(File.ReadAllText(Repo.File(file.Key))),
                $"{file.Key} is out of date. {Regenerate}"
            );
        });

    /// <summary>
    /// The adapter takes each item in the project's text for one file's name, and looks there for tests.
    /// </summary>
    [Fact]
    public void TheTestAdapterCanOpenEveryFileOfTheOnDeviceTests()
    {
        string tests = Repo.File("tests/DcrCbf.DeviceTests");
        HashSet<string> named =
        [
            .. CompileItem()
                .Matches(File.ReadAllText(Path.Combine(tests, "DcrCbf.DeviceTests.nfproj")))
                .Select(item => Path.Combine(tests, item.Groups[1].Value.Replace('\\', '/'))),
        ];
        Assert.All(named, file => Assert.True(File.Exists(file), file));
        Assert.Superset(Directory.GetFiles(tests, "*.cs").ToHashSet(), named);
    }

    [Theory]
    [InlineData("build")]
    [InlineData("flash", "--port", "none", "--dry-run")]
    [Trait(Category.Name, Category.Slow)]
    public void AConfigurationThatFailsTheCheckIsRefused(params string[] command)
    {
        Tool run = Tool.Run([
                "firmware",
                command[0],
                folder.Save("controller.margin = 0.001"),
                "--out",
                folder["image"],
                .. command[1..],
            ])
            .Exits(1);
        Assert.Contains("controller.margin", run.Errors, StringComparison.Ordinal);
        Assert.False(Directory.Exists(folder["image"]));
    }

    [Fact]
    [Trait(Category.Name, Category.Slow)]
    public void ADryRunShowsTheNanoffCommand() =>
        Assert.Contains(
            "nanoff --nanodevice --deploy --serialport COM7 --image ",
            Tool.Run("firmware", "flash", Repo.Example("full-speed"), "--port", "COM7", "--dry-run").Exits(0).Output,
            StringComparison.Ordinal
        );

    [Theory]
    [Trait(Category.Name, Category.Slow)]
    [InlineData("DCRCBF_MDP", "nuget install", "firmware", "build")]
    [InlineData("DCRCBF_NANOCLR", "dotnet tool install -g nanoclr", "parity", "--nanoclr")]
    [InlineData("DCRCBF_NANOFF", "dotnet tool install -g nanoff", "firmware", "flash", "--port=none")]
    public async Task AMissingToolSaysHowToInstallIt(string variable, string advice, params string[] command)
    {
        string[] words =
        [
            .. command.Where(word => word[0] != '-'),
            Repo.Example("full-speed"),
            .. command.Where(word => word[0] == '-'),
        ];
        (await Tool.Start("dotnet", [Tool.Assembly, .. words], new() { [variable] = folder["none"] })).Refuses(
            variable,
            advice
        );
    }

    [Fact]
    public void CallgrindsCountsAreReadPartByPart() =>
        Assert.Equal(
            [new Count(900, 3, 0), new Count(70, 1, 2)],
            Callgrind.Parse([
                "fn=(1) main",
                "cfn=(2) EE::ExtractHeapBlocksForArray(int)",
                "calls=3 0",
                "totals: 900",
                "cfn=(2)",
                "calls=1 0",
                "cfn=(3) GC::ExecuteGarbageCollection()",
                "calls=2 0",
                "totals: 70",
            ])
        );

    private static string FolderOf(string pattern) =>
        Path.GetDirectoryName(pattern.Split('*')[0].Replace('\\', '/')) ?? "";

    [GeneratedRegex("<Compile Include=\"([^\"]+)\"")]
    private static partial Regex CompileItem();

    [GeneratedRegex(@"packages\\([A-Za-z.]+(?:32)?)\.([\d.]+)\\")]
    private static partial Regex Package();

    [GeneratedRegex(@"[\d.]+(E[-+]\d+)?f|(?<=Checksum = |\(ushort\)\()-?\d+")]
    private static partial Regex Number();
}
