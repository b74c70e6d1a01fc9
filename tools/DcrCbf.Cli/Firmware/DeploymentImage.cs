using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;

namespace DcrCbf.Cli.Firmware;

/// <summary>What nanoff writes to a board: the .pe files one after the other, each padded to four bytes.</summary>
internal sealed class DeploymentImage
{
    public DeploymentImage(Scenario scenario)
    {
        using var builder = new NanoBuilder();
        bool native = scenario.File.Can.Controller == CanController.Native;
        NanoAssembly[] packages = NanoPackages.Resolve(
            NanoPackages.Core,
            "nanoFramework.Runtime.Events",
            "nanoFramework.Hardware.Esp32",
            "nanoFramework.System.Device.Gpio",
            native ? "nanoFramework.Device.Can" : "nanoFramework.System.Device.Spi"
        );
        NanoAssembly application = builder.Build(
            "DcrCbf.Esp32",
            ShippedSources.Portable(scenario).Concat(ShippedSources.In("firmware/DcrCbf.Esp32/")),
            packages,
            executable: true,
            native ? ["NATIVE_CAN"] : []
        );
        byte[][] parts = [.. packages.Append(application).Select(assembly => File.ReadAllBytes(assembly.Pe))];
        ApplicationBytes = parts[^1].Length;
        Bytes = [.. parts.SelectMany(part => part.Concat(new byte[-part.Length & 3]))];
    }

    public byte[] Bytes { get; }

    public int ApplicationBytes { get; }
}
