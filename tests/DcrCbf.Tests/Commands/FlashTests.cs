using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Commands;

/// <summary>Shell scripts stand in for nanoff and Mono.</summary>
[Trait(Category.Name, Category.Slow)]
public sealed class FlashTests : IDisposable
{
    /// <summary>In nanoff's layout, with the checksums of nf-interpreter's sources.</summary>
    private const string Details = """
        HAL build info: nanoCLR running @ ESP32
          Target:   ESP32_REV3
          Platform: ESP32

        Assemblies:

        Native Assemblies:
          mscorlib v100.5.0.24, checksum 0x1549C856
          nanoFramework.Runtime.Events v100.0.8.0, checksum 0x0EAB00C9
          nanoFramework.Hardware.Esp32 v100.0.10.0, checksum 0x6A20A689
          System.Device.Gpio v100.1.0.6, checksum 0x097E7BC5
          System.Device.Spi v100.1.2.0, checksum 0x3F6E2A7E
        """;

    private readonly ScratchFolder folder = new();

    public void Dispose() => folder.Dispose();

    [SkippableFact]
    public async Task AMatchingBoardIsFlashedByAToolThatMayRollForward()
    {
        Tool run = (await Flash(Details)).Exits(0);
        Assert.Contains("ESP32_REV3 runs at 160 MHz", run.Errors, StringComparison.Ordinal);
        Assert.Equal(["Major --devicedetails", "Major --deploy"], await File.ReadAllLinesAsync(folder["calls"]));
    }

    [SkippableFact]
    public async Task ABoardWhoseImageWouldNotStartTheFirmwareIsLeftAlone()
    {
        string older = Details
            .Replace("0x1549C856", "0x445C7AF9", StringComparison.Ordinal)
            .Replace("Device.Spi", "Device.I2c", StringComparison.Ordinal);
        (await Flash(older)).Refuses(
            "mscorlib has the checksum 0x445C7AF9 instead of 0x1549C856",
            "lacks System.Device.Spi"
        );
        Assert.Equal(["Major --devicedetails"], await File.ReadAllLinesAsync(folder["calls"]));
    }

    [SkippableFact]
    public async Task TheMetadataProcessorIsFoundInItsPackageAndRunByMono()
    {
        const string Content = "nanoframework.tools.metadataprocessor.cli/3.0.100/content/MetadataProcessor";
        Directory.CreateDirectory(folder[Content]);
        string program = folder.Write($"{Content}/nanoFramework.Tools.MetadataProcessor.exe", "");
        Dictionary<string, string> environment = new()
        {
            ["DCRCBF_MDP"] = "",
            ["DCRCBF_MONO"] = Script("mono", "echo \"mono ran $1\"; exit 1"),
            ["NUGET_PACKAGES"] = folder.Path,
        };
        Tool.Need(() => NanoPackages.Resolve("nanoFramework.System.Device.Spi", "nanoFramework.Hardware.Esp32"));
        string[] build = [Tool.Assembly, "firmware", "build", Repo.Example("full-speed"), "--out", folder.Path];
        (await Tool.Start("dotnet", build, environment)).Refuses($"mono ran {program}");
    }

    private Task<Tool> Flash(string details)
    {
        Tool.Need(ExternalTool.MetadataProcessor);
        Tool.Need(() => NanoPackages.Resolve("nanoFramework.System.Device.Spi", "nanoFramework.Hardware.Esp32"));
        string nanoff = Script(
            "nanoff",
            $"echo \"$DOTNET_ROLL_FORWARD $2\" >> '{folder["calls"]}'; cat '{folder.Write("details", details)}'"
        );
        return Tool.Start(
            "dotnet",
            [Tool.Assembly, "firmware", "flash", Repo.Example("full-speed"), "--port", "none", "--out", folder.Path],
            new() { ["DCRCBF_NANOFF"] = nanoff, ["DOTNET_ROLL_FORWARD"] = null }
        );
    }

    private string Script(string name, string commands)
    {
        if (OperatingSystem.IsWindows())
        {
            throw new SkipException("The stand-ins are shell scripts.");
        }

        string path = folder.Write(name, $"#!/bin/sh\n{commands}\n");
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserExecute);
        return path;
    }
}
