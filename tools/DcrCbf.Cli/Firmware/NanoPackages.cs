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
            Restore(missing.Select(id => (id, VersionOf(id))));
        }

        return ids.Where(id => Library(id) is null).ToArray() is [_, ..] lacking
            ? throw InputError.Of(
                $"these packages could not be restored: {string.Join(", ", lacking.Select(id => $"{id} {VersionOf(id)}"))}. Where NuGet can be reached, run 'dcrcbf firmware generate' "
                    + $"and then 'nuget restore firmware/Board.sln' in its folder, and set {Variable} to the firmware/packages folder that this makes."
            )
            : [.. ids.SelectMany(id => Assemblies(Library(id)!))];
    }

    /// <summary>A file of any package, or null if that cannot be restored.</summary>
    public static string? FileOf(string id, string version, string path)
    {
        if (!Places(id, version, path).Any(File.Exists))
        {
            Restore([(id, version)]);
        }

        return Places(id, version, path).FirstOrDefault(File.Exists);
    }

    private static IEnumerable<NanoAssembly> Assemblies(string folder) =>
        Directory
            .GetFiles(folder)
            .Order(StringComparer.Ordinal)
            .Where(file =>
                Path.GetExtension(file) is ".dll" or ".exe" && File.Exists(Path.ChangeExtension(file, ".pe"))
            )
            .Select(file => new NanoAssembly(Path.GetFileNameWithoutExtension(file), file));

    private static string? Library(string id) =>
        Places(id, VersionOf(id), "lib").FirstOrDefault(folder => Directory.Exists(folder) && Assemblies(folder).Any());

    /// <summary>Where a part of a package may be, in either of NuGet's layouts.</summary>
    private static IEnumerable<string> Places(string id, string version, string part) =>
        from root in new[]
        {
            Environment.GetEnvironmentVariable(Variable),
            Environment.GetEnvironmentVariable("NUGET_PACKAGES"),
            Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages"),
        }
        where !string.IsNullOrEmpty(root)
        from package in new[] { $"{id}.{version}", Path.Combine(id.ToLowerInvariant(), version) }
        select Path.GetFullPath(Path.Combine(root, package, part));

    private static void Restore(IEnumerable<(string Id, string Version)> packages)
    {
        using var folder = new ScratchFolder();
        new XElement(
            "Project",
            new XAttribute("Sdk", "Microsoft.NET.Sdk"),
            new XElement("PropertyGroup", new XElement("TargetFramework", "net10.0")),
            new XElement(
                "ItemGroup",
                packages.Select(package => new XElement(
                    "PackageDownload",
                    new XAttribute("Include", package.Id),
                    new XAttribute("Version", $"[{package.Version}]")
                ))
            )
        ).Save(folder["restore.csproj"]);
        _ = ExternalTool.Dotnet().Run(["restore", folder["restore.csproj"], "--disable-build-servers"]);
    }
}
