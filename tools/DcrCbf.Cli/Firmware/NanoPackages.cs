using System.Xml.Linq;
using DcrCbf.IO;

namespace DcrCbf.Cli.Firmware;

/// <summary>An assembly as the compiler reads it, and as nanoCLR does.</summary>
internal sealed record NanoAssembly(string Name, string Dll)
{
    public string Pe => Path.ChangeExtension(Dll, ".pe");
}

/// <summary>
/// Finds the nanoFramework packages that the board's projects name, and restores those that are missing.
/// </summary>
internal static class NanoPackages
{
    public const string Core = "nanoFramework.CoreLibrary";

    private const string Variable = "DCRCBF_PACKAGES";

    public static string VersionOf(string id) =>
        ShippedSources
            .All.Where(file => file.Key.EndsWith("packages.config", StringComparison.Ordinal))
            .SelectMany(file => XElement.Parse(file.Value).Elements())
            .First(package => (string?)package.Attribute("id") == id)
            .Attribute("version")!
            .Value;

    /// <summary>The assemblies of these packages, in their order.</summary>
    public static NanoAssembly[] Resolve(params string[] ids)
    {
        if (ids.Where(id => Library(id) is null).ToArray() is [_, ..] missing)
        {
            Restore(missing);
        }

        return ids.Where(id => Library(id) is null).ToArray() is [_, ..] lacking
            ? throw InputError.Of(
                $"these packages could not be restored: {string.Join(", ", lacking.Select(id => $"{id} {VersionOf(id)}"))}. Where NuGet can be reached, run 'dcrcbf firmware generate' "
                    + $"and then 'nuget restore firmware/Board.sln' in its folder, and set {Variable} to the firmware/packages folder that this makes."
            )
            : [.. ids.SelectMany(id => Assemblies(Library(id)!))];
    }

    private static IEnumerable<NanoAssembly> Assemblies(string folder) =>
        Directory
            .GetFiles(folder)
            .Order(StringComparer.Ordinal)
            .Where(file =>
                Path.GetExtension(file) is ".dll" or ".exe" && File.Exists(Path.ChangeExtension(file, ".pe"))
            )
            .Select(file => new NanoAssembly(Path.GetFileNameWithoutExtension(file), file));

    /// <summary>A package's lib folder, in either of NuGet's layouts.</summary>
    private static string? Library(string id) =>
        (
            from root in new[]
            {
                Environment.GetEnvironmentVariable(Variable),
                Environment.GetEnvironmentVariable("NUGET_PACKAGES"),
                Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages"),
            }
            where !string.IsNullOrEmpty(root)
            from package in new[] { $"{id}.{VersionOf(id)}", Path.Combine(id.ToLowerInvariant(), VersionOf(id)) }
            select Path.GetFullPath(Path.Combine(root, package, "lib"))
        ).FirstOrDefault(folder => Directory.Exists(folder) && Assemblies(folder).Any());

    private static void Restore(string[] ids)
    {
        using var folder = new ScratchFolder();
        new XElement(
            "Project",
            new XAttribute("Sdk", "Microsoft.NET.Sdk"),
            new XElement("PropertyGroup", new XElement("TargetFramework", "net10.0")),
            new XElement(
                "ItemGroup",
                ids.Select(id => new XElement(
                    "PackageDownload",
                    new XAttribute("Include", id),
                    new XAttribute("Version", $"[{VersionOf(id)}]")
                ))
            )
        ).Save(folder["restore.csproj"]);
        _ = ExternalTool.Dotnet().Run(["restore", folder["restore.csproj"], "--disable-build-servers"]);
    }
}
