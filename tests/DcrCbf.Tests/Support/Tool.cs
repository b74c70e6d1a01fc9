using System.Diagnostics;
using DcrCbf.Cli.Commands;
using DcrCbf.Cli.Output;
using DcrCbf.Files;

namespace DcrCbf.Tests.Support;

/// <summary>What a command printed, and its exit code.</summary>
internal sealed record Tool(int Code, string Output, string Errors)
{
    public static string Assembly => typeof(CommandLine).Assembly.Location;

    public JsonElement Json => JsonDocument.Parse(Output).RootElement;

    /// <summary>Runs dcrcbf in this process.</summary>
    public static Tool Run(params string[] arguments)
    {
        using var output = new StringWriter();
        using var errors = new StringWriter();
        int code = CommandLine.Run(arguments, new Terminal(output, errors), CancellationToken.None);
        return new Tool(code, output.ToString(), errors.ToString());
    }

    /// <summary>Runs another program, and ends it if it hangs.</summary>
    public static async Task<Tool> Start(
        string program,
        string[] arguments,
        Dictionary<string, string> environment = null,
        Action<Process> started = null
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        foreach ((string name, string value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        using Process process = Process.Start(start);
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        using CancellationTokenRegistration ending = limit.Token.Register(process.Kill);
        started?.Invoke(process);
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> errors = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync();
        return new(process.ExitCode, await output, await errors);
    }

    /// <summary>Runs dcrcbf as a process of its own.</summary>
    public static Task<Tool> Spawn(params string[] arguments) => Start("dotnet", [Assembly, .. arguments]);

    /// <summary>The same, with a way to send that process SIGTERM.</summary>
    public static (Task<Tool> Result, Func<Task> Terminate) SpawnUntilTerminated(params string[] arguments)
    {
        int id = 0;
        Task<Tool> result = Start("dotnet", [Assembly, .. arguments], started: process => id = process.Id);
        return (result, Terminate);

        // Process 0 would be this whole process group.
        Task Terminate() => id > 0 ? Start("sh", ["-c", $"kill -TERM {id}"]) : result;
    }

    /// <summary>Skips the test, with the tool's own message, unless this can be found.</summary>
    public static T Need<T>(Func<T> find)
    {
        try
        {
            return find();
        }
        catch (InputException missing)
        {
            throw new SkipException(missing.Message);
        }
    }

    public Tool Exits(int code)
    {
        Assert.True(Code == code, $"Exit code {Code} instead of {code}.\n{Output}\n{Errors}");
        return this;
    }

    public void Refuses(params string[] words)
    {
        Exits(CommandLine.BadInput);
        Assert.All(words, word => Assert.Contains(word, Errors, StringComparison.Ordinal));
        Assert.DoesNotContain("   at ", Errors, StringComparison.Ordinal);
    }
}
