using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using DcrCbf.Physics;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Simulation.Running;

namespace DcrCbf.Tests.Native;

/// <summary>
/// Runs the board's own C in a process, and answers its calls into ESP-IDF from a simulated machine. Time passes only
/// in those calls.
/// </summary>
internal sealed class VirtualEsp32 : IDisposable
{
    private const int Values = 9;

    /// <summary>The firmware's clock wraps around a second into the run.</summary>
    private const long ClockStart = int.MaxValue - 1_000_000;

    private readonly Process process;
    private readonly Timer limit;
    private readonly Dictionary<string, int> pins;
    private readonly HashSet<FaultKind> faults = [];
    private readonly Dictionary<int, int> levels = [];
    private readonly HashSet<int> outputs = [];
    private readonly HashSet<int> pulledUp = [];
    private readonly long callTime;
    private (int Hertz, long Slice, long Next) timer;
    private (long Patience, long FedAt, bool Subscribed) watchdog;

    public VirtualEsp32(Scenario scenario, RunSetup run, ProcessStartInfo start)
    {
        pins = scenario.File.Board.Pins;
        callTime = run.Bus == BusModel.Timed ? BoardTiming.NativeMiddling.Transfer : 0;
        Machine = new Machine(scenario, run, keepTrace: false) { BoardFault = Strike };
        Twai = new VirtualTwai(Machine.Bus, scenario.File.Can.Bitrate);
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        process = Process.Start(start);
        process.OutputDataReceived += (_, line) => Printed.Enqueue(line.Data ?? "");
        process.BeginOutputReadLine();
        limit = new Timer(_ => process.Kill(), null, TimeSpan.FromMinutes(2), Timeout.InfiniteTimeSpan);
    }

    public Machine Machine { get; }

    public VirtualTwai Twai { get; }

    public ConcurrentQueue<string> Printed { get; } = [];

    /// <summary>As of the task's last wait, in the order of dcrcbf_counter.</summary>
    public int[] Counters { get; private set; } = new int[Values];

    public bool BrakesOpen { get; private set; }

    public bool BrakesWereOpen { get; private set; }

    public int SignsOfLife { get; private set; }

    /// <summary>Whether the watchdog has bitten, in this boot or, if it is set at first, in the one before.</summary>
    public bool Bitten { get; set; }

    /// <summary>The next frame that is sent takes this long, in ns.</summary>
    public long Hang { get; set; }

    /// <summary>Answers calls until something holds or the process ends, and says whether it holds.</summary>
    public bool RunUntil(Func<bool> holds)
    {
        while (!holds() && process.StandardError.ReadLine() is { } line)
        {
            string[] words = line.Split(' ');
            Assert.True(words.Length == 1 + Values, line);
            int[] results = Answer(
                words[0],
                [.. words.Skip(1).Select(word => int.Parse(word, CultureInfo.InvariantCulture))]
            );
            int[] reply = [Bites() ? 1 : 0, .. results, .. new int[Values - results.Length]];
            process.StandardInput.WriteLine(string.Join(' ', reply));
        }

        if (!holds())
        {
            process.WaitForExit();
        }

        return holds();
    }

    public void RunFor(double seconds)
    {
        long end = Machine.Bus.Now + Clock.Nanoseconds(seconds);
        Assert.True(RunUntil(() => Machine.Bus.Now >= end));
    }

    public void Dispose()
    {
        limit.Dispose();
        process.Kill();
        process.Dispose();
    }

    private int[] Answer(string name, int[] a)
    {
        switch (name)
        {
            case "direction" or "level" or "pull_down":
                return [(int)SetPin(name, a)];
            case "read":
                return
                [
                    a[0] == pins["emergency_stop"]
                    && pulledUp.Contains(a[0])
                    && faults.Contains(FaultKind.EmergencyStop)
                        ? 1
                        : 0,
                ];
            case "time":
                long microseconds = ClockStart + Machine.Bus.Now / Clock.Microsecond;
                return [(int)microseconds, (int)(microseconds >> 32)];
            case "delay":
                Pass(a[0] * Clock.Microsecond);
                return [];
            case "was_bitten":
                return [Bitten ? 1 : 0];
            case "watchdog" or "subscribe" or "feed":
                watchdog.Patience = name == "watchdog" && a[1] != 0 ? a[0] * Clock.Millisecond : watchdog.Patience;
                watchdog.Subscribed = name == "subscribe" ? a[0] != 0 : watchdog.Subscribed;
                watchdog.FedAt = Machine.Bus.Now;
                return [];
            case "timer" or "alarm" or "start_timer":
                timer.Hertz = name == "timer" ? a[0] : timer.Hertz;
                timer.Slice = name == "alarm" && a[1] != 0 ? a[0] * Clock.Second / timer.Hertz : timer.Slice;
                timer.Next = Machine.Bus.Now + timer.Slice;
                return [];
            case "wait":
                Counters = a;
                return [AwaitAlarms()];
            default:
                return CallDriver(name["twai_".Length..], a);
        }
    }

    private int[] CallDriver(string name, int[] a)
    {
        if (name == "install")
        {
            Assert.Equal((pins["can_tx"], pins["can_rx"]), (a[3], a[4]));
        }

        int[] results = Twai.Call(name, a);
        Pass(callTime);
        if (name == "transmit")
        {
            Pass(Hang);
            Hang = 0;
        }

        return results;
    }

    private EspError SetPin(string name, int[] a)
    {
        const int FirstInputOnly = 34;
        int pin = a[0];
        if (pin >= FirstInputOnly && (name == "level" || a[1] != 0))
        {
            return EspError.InvalidArgument;
        }

        if (name == "level")
        {
            SignsOfLife += pin == pins.GetValueOrDefault("alive", -1) && levels.GetValueOrDefault(pin) != a[1] ? 1 : 0;
            levels[pin] = a[1];
        }
        else if (name == "direction")
        {
            _ = a[1] != 0 ? outputs.Add(pin) : outputs.Remove(pin);
            _ = a[2] != 0 ? pulledUp.Add(pin) : pulledUp.Remove(pin);
        }

        bool open = outputs.Contains(pins["brake_release"]) && levels.GetValueOrDefault(pins["brake_release"], 1) != 0;
        if (open != BrakesOpen)
        {
            BrakesOpen = open;
            BrakesWereOpen |= open;
            Machine.ReleaseBrakes(open);
        }

        return EspError.Ok;
    }

    private int AwaitAlarms()
    {
        if (faults.Contains(FaultKind.Overflow))
        {
            Twai.LoseAFrame();
        }

        Machine.Bus.RunUntil(Math.Max(timer.Next, Machine.Bus.Now));
        long alarms = 1 + (Machine.Bus.Now - timer.Next) / timer.Slice;
        timer.Next += alarms * timer.Slice;
        return (int)alarms;
    }

    private bool Bites()
    {
        bool bites =
            watchdog is { Subscribed: true, Patience: > 0 } && Machine.Bus.Now - watchdog.FedAt > watchdog.Patience;
        watchdog.Subscribed &= !bites;
        Bitten |= bites;
        return bites;
    }

    private void Pass(long time) => Machine.Bus.RunUntil(Machine.Bus.Now + time);

    private void Strike(FaultKind kind, bool starts)
    {
        _ = starts ? faults.Add(kind) : faults.Remove(kind);
        Twai.Fail(faults.Contains(FaultKind.BusOff), faults.Contains(FaultKind.CablePulled));
    }
}
