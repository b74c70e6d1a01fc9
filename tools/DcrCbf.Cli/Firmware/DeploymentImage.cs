using DcrCbf.Compiler.Sources;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>What nanoff writes to a board: the .pe files one after the other, each padded to four bytes.</summary>
internal sealed class DeploymentImage
{
    public DeploymentImage(Scenario scenario)
    {
        using var builder = new NanoBuilder();
        FrameComparison.RequireSameFrames(scenario);
        bool native = scenario.File.Can.Controller == CanController.Native;
        NanoAssembly[] packages = NanoPackages.Resolve(
            NanoPackages.Core,
            "nanoFramework.Runtime.Events",
            "nanoFramework.Hardware.Esp32",
            "nanoFramework.System.Device.Gpio",
            native ? "nanoFramework.Device.Can" : "nanoFramework.System.Device.Spi"
        );
        KeyValuePair<string, string>[] sources =
        [
            .. ShippedSources.Specialised(scenario.Firmware.NodeText),
            .. scenario.Firmware.Sources.Where(file => file.Key == ConfigurationSources.BoardSettings),
            .. ShippedSources.In("firmware/DcrCbf.Esp32/"),
        ];
        NanoAssembly application = builder.Build(
            "DcrCbf.Esp32",
            sources,
            packages,
            executable: true,
            native ? ["NATIVE_CAN"] : []
        );
        byte[][] parts = [.. packages.Append(application).Select(assembly => File.ReadAllBytes(assembly.Pe))];
        ApplicationBytes = parts[^1].Length;
        Bytes = [.. parts.SelectMany(Padded)];
    }

    public byte[] Bytes { get; }

    public int ApplicationBytes { get; }

    private static byte[] Padded(byte[] part) => [.. part, .. new byte[-part.Length & 3]];
}
