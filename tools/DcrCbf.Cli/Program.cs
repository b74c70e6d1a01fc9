using System.Runtime.InteropServices;
using System.Text;
using DcrCbf.Cli.Commands;
using DcrCbf.Cli.Output;
using DcrCbf.IO;

Console.OutputEncoding = new UTF8Encoding(false);

// A command that can end in good order is asked to, once. Otherwise the signal ends the process, less its half-written files.
using var stop = new CancellationTokenSource();
void Interrupt(PosixSignalContext signal)
{
    signal.Cancel = CommandLine.StopsOnRequest && !stop.IsCancellationRequested;
    stop.Cancel();
    if (!signal.Cancel)
    {
        OutputFile.DiscardUnfinished();
    }
}

using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
return CommandLine.Run(
    args,
    new Terminal(Console.Out, Console.Error, !Console.IsOutputRedirected && !Console.IsErrorRedirected),
    stop.Token
);
