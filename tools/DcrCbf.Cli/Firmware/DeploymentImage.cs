using System.Buffers.Binary;
using DcrCbf.Compiler.Sources;
using DcrCbf.Scenarios.Options;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Cli.Firmware;

/// <summary>What nanoff writes to a board: the .pe files one after the other, each padded to four bytes.</summary>
internal sealed class DeploymentImage
{
    /// <summary>In a .pe file's header. It is zero where the assembly has no native methods.</summary>
    private const int NativeChecksumOffset = 20;

    public DeploymentImage(Scenario scenario)
    {
        using var builder = new NanoBuilder();
        NanoAssembly[] assemblies = scenario.File.Board.IsNative
            ? NativeProject.BuildApplication(scenario, builder)
            : BuildStock(scenario, builder);
        byte[][] parts = [.. assemblies.Select(assembly => File.ReadAllBytes(assembly.Pe))];
        ApplicationBytes = parts[^1].Length;
        Bytes = [.. parts.SelectMany(Padded)];
        NativeChecksums = assemblies
            .Zip(parts, (package, part) => KeyValuePair.Create(package.Name, NativeChecksum(part)))
            .Where(package => package.Value != 0)
            .ToDictionary();
    }

    public byte[] Bytes { get; }

    public int ApplicationBytes { get; }

    /// <summary>
    /// The assemblies that have a native side in the board's image, and the checksum that it must have.
    /// </summary>
    public IReadOnlyDictionary<string, uint> NativeChecksums { get; }

    /// <summary>The packages' assemblies, and then the application.</summary>
    private static NanoAssembly[] BuildStock(Scenario scenario, NanoBuilder builder)
    {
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
        string[] symbols = native ? ["NATIVE_CAN"] : [];
        return [.. packages, builder.Build("DcrCbf.Esp32", sources, packages, executable: true, symbols)];
    }

    private static uint NativeChecksum(byte[] part) =>
        BinaryPrimitives.ReadUInt32LittleEndian(part.AsSpan(NativeChecksumOffset));

    private static byte[] Padded(byte[] part) => [.. part, .. new byte[-part.Length & 3]];
}
