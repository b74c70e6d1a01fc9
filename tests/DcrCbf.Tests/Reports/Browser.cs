using System.Diagnostics;
using System.Net.WebSockets;
using DcrCbf.Cli.Firmware;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Reports;

/// <summary>One page of a headless Chromium, driven through its DevTools protocol on loopback.</summary>
internal sealed class Browser : IDisposable
{
    private static readonly string[] Programs = ["chromium", "chromium-browser"];

    private static readonly string[] Flags =
    [
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--remote-debugging-port=0",
    ];

    private readonly ScratchFolder profile = new();
    private readonly ClientWebSocket socket = new() { Options = { Proxy = null } };
    private readonly CancellationTokenSource limit = new(TimeSpan.FromMinutes(5));
    private readonly List<JsonElement> events = [];
    private readonly Process process;
    private string session;
    private int lastId;

    /// <summary>Skips the test where there is no Chromium.</summary>
    public Browser()
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        string program = folders.SelectMany(_ => Programs, Path.Combine).FirstOrDefault(File.Exists);
        Skip.If(program is null, "chromium is not on PATH.");

        // As root, Chromium starts only without its sandbox.
        string[] asRoot = Environment.IsPrivilegedProcess ? ["--no-sandbox"] : [];
        string[] arguments = [.. Flags, .. asRoot, $"--user-data-dir={profile.Path}", "about:blank"];
        process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardError = true });
    }

    /// <summary>Every address that the page has asked for.</summary>
    public IEnumerable<string> Requests =>
        Events("Network.requestWillBeSent").Select(sent => sent.GetProperty("request").Text("url"));

    /// <summary>What its scripts have thrown, and what the browser has refused of it.</summary>
    public IEnumerable<string> Errors =>
        Events("Runtime.exceptionThrown").Concat(Events("Log.entryAdded")).Select(error => error.ToString());

    public async Task Open(string path, int width = 1280, string scheme = "light")
    {
        if (session is null)
        {
            await Connect();
        }

        await Send(
            "Emulation.setDeviceMetricsOverride",
            new
            {
                width,
                height = 900,
                deviceScaleFactor = 1,
                mobile = false,
            }
        );
        await Send(
            "Emulation.setEmulatedMedia",
            new { features = new[] { new { name = "prefers-color-scheme", value = scheme } } }
        );
        events.Clear();
        await Send("Page.navigate", new { url = new Uri(path).AbsoluteUri });
        while (!Events("Page.loadEventFired").Any())
        {
            events.Add(await Receive());
        }
    }

    /// <summary>The value of a JavaScript expression, or of its promise.</summary>
    public async Task<T> Ask<T>(string expression)
    {
        JsonElement answer = await Send(
            "Runtime.evaluate",
            new
            {
                expression,
                returnByValue = true,
                awaitPromise = true,
            }
        );
        Assert.False(answer.TryGetProperty("exceptionDetails", out JsonElement thrown), $"{expression}: {thrown}");
        return answer.GetProperty("result").GetProperty("value").Deserialize<T>();
    }

    public async Task Until(string condition)
    {
        while (!await Ask<bool>(condition))
        {
            await Task.Delay(20, limit.Token);
        }
    }

    public async Task Press(ConsoleKey key)
    {
        (string name, string text) = key switch
        {
            ConsoleKey.Spacebar => (" ", " "),
            ConsoleKey.Enter => ("Enter", "\r"),
            ConsoleKey.RightArrow => ("ArrowRight", ""),
            _ => (key.ToString(), ""),
        };
        await Send(
            "Input.dispatchKeyEvent",
            new
            {
                type = "keyDown",
                key = name,
                text,
                windowsVirtualKeyCode = (int)key,
            }
        );
        await Send(
            "Input.dispatchKeyEvent",
            new
            {
                type = "keyUp",
                key = name,
                windowsVirtualKeyCode = (int)key,
            }
        );
    }

    public void Dispose()
    {
        socket.Dispose();
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
        limit.Dispose();
        profile.Dispose();
    }

    private IEnumerable<JsonElement> Events(string method) =>
        events.Where(message => message.Text("method") == method).Select(message => message.GetProperty("params"));

    private async Task Connect()
    {
        const string Announcement = "DevTools listening on ";
        string line = "";
        while (!line.StartsWith(Announcement, StringComparison.Ordinal))
        {
            line = await process.StandardError.ReadLineAsync(limit.Token)
                ?? throw new IOException($"Chromium ended: {line}");
        }

        _ = process.StandardError.ReadToEndAsync();
        await socket.ConnectAsync(new Uri(line[Announcement.Length..]), limit.Token);
        string targetId = (await Send("Target.createTarget", new { url = "about:blank" })).Text("targetId");
        session = (await Send("Target.attachToTarget", new { targetId, flatten = true })).Text("sessionId");
        foreach (string domain in new[] { "Page", "Runtime", "Network", "Log" })
        {
            await Send($"{domain}.enable", new { });
        }
    }

    private async Task<JsonElement> Send(string method, object parameters)
    {
        lastId++;
        var call = new Dictionary<string, object>
        {
            ["id"] = lastId,
            ["method"] = method,
            ["params"] = parameters,
        };
        if (session is not null)
        {
            call["sessionId"] = session;
        }

        await socket.SendAsync(
            JsonSerializer.SerializeToUtf8Bytes(call),
            WebSocketMessageType.Text,
            endOfMessage: true,
            limit.Token
        );
        JsonElement message = await Receive();
        while (!message.TryGetProperty("id", out _))
        {
            events.Add(message);
            message = await Receive();
        }

        Assert.True(message.TryGetProperty("result", out JsonElement result), $"{method}: {message}");
        return result;
    }

    private async Task<JsonElement> Receive()
    {
        using var message = new MemoryStream();
        byte[] buffer = new byte[1 << 16];
        WebSocketReceiveResult part;
        do
        {
            part = await socket.ReceiveAsync(buffer, limit.Token);
            message.Write(buffer, 0, part.Count);
        } while (!part.EndOfMessage);

        return JsonDocument.Parse(message.ToArray()).RootElement;
    }
}
