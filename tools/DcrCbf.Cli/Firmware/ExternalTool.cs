using System.Diagnostics;
using DcrCbf.Files;
using DcrCbf.IO;

namespace DcrCbf.Cli.Firmware;

/// <summary>A program that is not ours: an executable, a .dll for the dotnet host, or an .exe for Mono.</summary>
internal sealed class ExternalTool
{
    private const string FlasherVersion = "2.5.162";
    private const string ProcessorPackage = "nanoFramework.Tools.MetadataProcessor.CLI";
    private const string ProcessorName = "nanoFramework.Tools.MetadataProcessor";

    /// <summary>Version 4 writes another format, which the stock images do not load.</summary>
    private const string ProcessorVersion = "3.0.100";

    private const string ArmAdvice =
        "Install it with your system's packages, as in 'apt-get install gcc-arm-none-eabi'";

    private const string RollForward = "DOTNET_ROLL_FORWARD";

    private ExternalTool(string path) =>
        Command = Path.GetExtension(path).ToLowerInvariant() switch
        {
            ".dll" => ["dotnet", path],
            ".exe" when !OperatingSystem.IsWindows() => [.. Mono().Command, path],
            _ => [path],
        };

    public IReadOnlyList<string> Command { get; }

    /// <summary>A program that has just been built.</summary>
    public static ExternalTool At(string path) => new(path);

    public static ExternalTool NanoClr() =>
        Find(
            "DCRCBF_NANOCLR",
            ["nanoclr", "nanoFramework.nanoCLR.test"],
            "Install it with 'dotnet tool install -g nanoclr --allow-roll-forward', "
                + "or build the Linux host target of nanoframework/nf-interpreter"
        );

    /// <summary>Its package holds a .NET Framework program, which is restored when it is first needed.</summary>
    public static ExternalTool MetadataProcessor() =>
        Find(
            "DCRCBF_MDP",
            [ProcessorName, $"{ProcessorName}.exe", "nanoFramework.Tools.MetaDataProcessor"],
            $"Where NuGet can be reached, get it with 'nuget install {ProcessorPackage} -Version {ProcessorVersion}'",
            () =>
                NanoPackages.FileOf(
                    ProcessorPackage,
                    ProcessorVersion,
                    $"content/MetadataProcessor/{ProcessorName}.exe"
                )
        );

    public static ExternalTool Flasher() =>
        Find(
            "DCRCBF_NANOFF",
            ["nanoff"],
            $"Install it with 'dotnet tool install -g nanoff --version {FlasherVersion} --allow-roll-forward'"
        );

    public static ExternalTool Valgrind() =>
        Find(
            "DCRCBF_VALGRIND",
            ["valgrind"],
            "Install it with your system's packages, as in 'apt-get install valgrind'"
        );

    public static ExternalTool CCompiler() =>
        Find("DCRCBF_CC", ["cc", "gcc", "clang"], "Install gcc or clang, as in 'apt-get install gcc'");

    public static ExternalTool ArmCompiler() => Find("DCRCBF_ARM_CC", ["arm-none-eabi-gcc"], ArmAdvice);

    public static ExternalTool ArmSize() => Find("DCRCBF_ARM_SIZE", ["arm-none-eabi-size"], ArmAdvice);

    public static ExternalTool ArmEmulator() =>
        Find(
            "DCRCBF_QEMU",
            ["qemu-arm", "qemu-arm-static"],
            "It runs on Linux. Install it with your system's packages, as in 'apt-get install qemu-user'"
        );

    public static ExternalTool Dotnet() => Find("DOTNET_HOST_PATH", ["dotnet"], "Install the .NET SDK");

    /// <summary>Runs it to its end, and returns its exit code with all that it printed.</summary>
    /// <param name="readOutput">Reads what it prints on stdout, and returns as much as is to be kept.</param>
    public (int ExitCode, string Output) Run(IEnumerable<string> arguments, Func<TextReader, string>? readOutput = null)
    {
        var start = new ProcessStartInfo(Command[0], Command.Skip(1).Concat(arguments))
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // nanoff and nanoclr are built for .NET 8, and would not start where only a later one is installed.
        start.Environment[RollForward] = Environment.GetEnvironmentVariable(RollForward) ?? "Major";
        try
        {
            using Process process = Process.Start(start)!;
            Task<string> errors = process.StandardError.ReadToEndAsync();
            string output = readOutput?.Invoke(process.StandardOutput) ?? process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output + errors.Result);
        }
        catch (Win32Exception error)
        {
            throw new SourceLocation(Command[0]).Error($"cannot be started: {error.Message}");
        }
    }

    /// <summary>The same, where any exit code but 0 is an error.</summary>
    /// <param name="failure">What has then gone wrong.</param>
    public string Require(string failure, IEnumerable<string> arguments, Func<TextReader, string>? readOutput = null)
    {
        (int exitCode, string output) = Run(arguments, readOutput);
        return exitCode == 0 ? output : throw Failure(failure, output);
    }

    /// <summary>An error that quotes the end of the tool's output.</summary>
    public InputException Failure(string what, string output) =>
        new SourceLocation(Command[^1]).Error(
            $"{what}. It said: {string.Join(" | ", output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).TakeLast(6))}"
        );

    private static ExternalTool Mono() =>
        Find(
            "DCRCBF_MONO",
            ["mono"],
            "The metadata processor needs it here. "
                + "Install it with 'apt-get install mono-complete' or 'brew install mono'"
        );

    /// <param name="lastResort">Gives its file, or null.</param>
    public static ExternalTool Find(string variable, string[] names, string advice, Func<string?>? lastResort = null)
    {
        if (Environment.GetEnvironmentVariable(variable) is { Length: > 0 } given)
        {
            return File.Exists(given)
                ? new(Path.GetFullPath(given))
                : throw InputError.Of($"{variable} names '{given}', and there is no such file. {advice}.");
        }

        IEnumerable<string> candidates =
            from folder in SearchedFolders()
            from name in names
            select Path.Combine(folder, OperatingSystem.IsWindows() ? name + ".exe" : name);
        return new(
            candidates.FirstOrDefault(File.Exists)
                ?? lastResort?.Invoke()
                ?? throw InputError.Of(
                    $"{names[0]} is not on PATH. {advice}; then put it on PATH or set {variable} to its file."
                )
        );
    }

    /// <summary>PATH, and the folder of .NET's global tools, which is often missing from it.</summary>
    private static string[] SearchedFolders() =>
        [
            .. (Environment.GetEnvironmentVariable("PATH") ?? "").Split(
                Path.PathSeparator,
                StringSplitOptions.RemoveEmptyEntries
            ),
            Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".dotnet", "tools"),
        ];
}
