using DcrCbf.Compiler.Sources;
using DcrCbf.Simulation;
using SourceFile = System.Collections.Generic.KeyValuePair<string, string>;

namespace DcrCbf.Cli.Firmware;

/// <summary>The native build of one scenario, laid out as in this repository.</summary>
internal static class NativeProject
{
    public const string Folder = "firmware/DcrCbf.Native/";
    public const string NodeHeader = $"{Folder}Cycle/dcrcbf_node.h";
    public const string NodeSource = $"{Folder}Cycle/dcrcbf_node.c";
    public const string FilterSource = $"{Folder}Filter/dcrcbf_filter.c";
    public const string InteropName = "DcrCbf.Interop";

    /// <summary>What the application shares with the node.</summary>
    private const string Shared = "firmware/DcrCbf.Node/Status/";

    /// <summary>The same scenario with board.build = "native".</summary>
    public static Scenario Of(Scenario scenario) =>
        scenario.File.Board.IsNative ? scenario : new Scenario(scenario.File.BuiltNatively());

    /// <summary>Returns the solution file.</summary>
    public static string Write(Scenario scenario, string folder, bool force)
    {
        SourceFile[] sources =
        [
            .. ShippedSources.All.Where(file => file.Key.StartsWith(Folder, StringComparison.Ordinal)),
            .. ShippedSources.In(Shared),
        ];
        SourceFile[] generated =
        [
            new(NodeSource, scenario.Firmware.NativeNodeText),
            new(FilterSource, scenario.Firmware.PrintNativeFilter()),
            BoardSettings(scenario),
        ];
        ProjectFiles.Write(folder, sources, generated, force);
        return Path.Combine(folder, "firmware", "DcrCbf.Native", "Native.sln");
    }

    /// <summary>The core library, the interop assembly and the application.</summary>
    public static NanoAssembly[] BuildApplication(Scenario scenario, NanoBuilder builder)
    {
        NanoAssembly[] core = NanoPackages.Resolve(NanoPackages.Core);
        NanoAssembly[] libraries =
        [
            .. core,
            builder.Build(InteropName, ShippedSources.In($"{Folder}Interop/"), core, executable: false),
        ];
        SourceFile[] sources = [.. ShippedSources.In($"{Folder}Application/", Shared), BoardSettings(scenario)];
        return [.. libraries, builder.Build("DcrCbf.Application", sources, libraries, executable: true)];
    }

    private static SourceFile BoardSettings(Scenario scenario) =>
        new(
            $"{Folder}Application/Generated/{ConfigurationSources.BoardSettings}",
            scenario.Firmware.Sources[ConfigurationSources.BoardSettings]
        );
}
