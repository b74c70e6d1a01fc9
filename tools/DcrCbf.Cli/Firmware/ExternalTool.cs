using System.Diagnostics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Cli.Firmware;

/// <summary>A program that is not ours: an executable, or a .dll for the dotnet host.</summary>
internal sealed class ExternalTool
{
    private ExternalTool(string path) =>
        Command = path.EndsWith(".dll", StringComparison.OrdinalIgnoreCase) ? ["dotnet", path] : [path];

    public IReadOnlyList<string> Command { get; }

    public static ExternalTool NanoClr() =>
        Find(
            "DCRCBF_NANOCLR",
            ["nanoclr", "nanoFramework.nanoCLR.test"],
            "Install it with 'dotnet tool install -g nanoclr', or build the Linux host target of nanoframework/nf-interpreter"
        );

    public static ExternalTool MetadataProcessor() =>
        Find(
            "DCRCBF_MDP",
            ["nanoFramework.Tools.MetadataProcessor", "nanoFramework.Tools.MetaDataProcessor"],
            "Install it with 'nuget install nanoFramework.Tools.MetadataProcessor.CLI', or build the console program of nanoframework/metadata-processor"
        );

    public static ExternalTool Flasher() =>
        Find("DCRCBF_NANOFF", ["nanoff"], "Install it with 'dotnet tool install -g nanoff'");

    public static ExternalTool Valgrind() =>
        Find(
            "DCRCBF_VALGRIND",
            ["valgrind"],
            "Install it with your system's packages, as in 'apt-get install valgrind'"
        );

    public static ExternalTool Dotnet() => Find("DOTNET_HOST_PATH", ["dotnet"], "Install the .NET SDK");

    /// <summary>Runs it to its end, and returns its exit code with all that it printed.</summary>
    public (int ExitCode, string Output) Run(IEnumerable<string> arguments)
    {
        var start = new ProcessStartInfo(Command[0], Command.Skip(1).Concat(arguments))
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using Process process = Process.Start(start)!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output + errors.Result);
        }
        catch (Win32Exception error)
        {
            throw new SourceLocation(Command[0]).Error($"cannot be started: {error.Message}");
        }
    }

    /// <summary>An error that quotes the end of the tool's output.</summary>
    public InputException Failure(string what, string output) =>
        new SourceLocation(Command[^1]).Error(
            $"{what}. It said: {string.Join(" | ", output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).TakeLast(6))}"
        );

    private static ExternalTool Find(string variable, string[] names, string advice)
    {
        if (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } given)
        {
            return File.Exists(given)
                ? new(Path.GetFullPath(given))
                : throw InputError.Of($"{variable} names '{given}', and there is no such file. {advice}.");
        }

        IEnumerable<string> candidates =
            from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(
                Path.PathSeparator,
                StringSplitOptions.RemoveEmptyEntries
            )
            from name in names
            select Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name);
        return new(
            candidates.FirstOrDefault(File.Exists)
                ?? throw InputError.Of(
                    $"{names[0]} is not on PATH. {advice}; then put it on PATH or set {variable} to its file."
                )
        );
    }
}
