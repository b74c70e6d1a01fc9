using System.Runtime.InteropServices;
using System.Text;
using DcrCbf.Cli.Commands;
using DcrCbf.Cli.Output;
using DcrCbf.IO;

namespace DcrCbf.Cli;

internal static class Program
{
    private static int Main(string[] arguments)
    {
        Console.OutputEncoding = new UTF8Encoding(false);
        using var stop = new CancellationTokenSource();
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, signal => Interrupt(signal, stop));
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, signal => Interrupt(signal, stop));
        bool interactive = !Console.IsOutputRedirected && !Console.IsErrorRedirected;
        return CommandLine.Run(arguments, new Terminal(Console.Out, Console.Error, interactive), stop.Token);
    }

    /// <summary>
    /// A command that can end in good order is asked to, once. Otherwise the signal ends the process, less its
    /// half-written files.
    /// </summary>
    private static void Interrupt(PosixSignalContext signal, CancellationTokenSource stop)
    {
        signal.Cancel = CommandLine.StopsOnRequest && !stop.IsCancellationRequested;
        stop.Cancel();
        if (!signal.Cancel)
        {
            OutputFile.DiscardUnfinished();
        }
    }
}
