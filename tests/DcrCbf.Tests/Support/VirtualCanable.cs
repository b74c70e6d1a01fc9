using System.Text;
using DcrCbf.Cli.Can;
using DcrCbf.Simulation.Bus;

namespace DcrCbf.Tests.Support;

/// <summary>
/// The serial side of a CANable. It acknowledges no command, takes S7 for 750 kbit/s, and prints data bytes with a
/// remote frame.
/// </summary>
/// <param name="version">Its answer to V.</param>
internal sealed class VirtualCanable(string version = "b158aa7 github.com/normaldotcom/canable-fw.git")
    : SerialLine("canable")
{
    private static readonly int[] Kilobits = [10, 20, 50, 100, 125, 250, 500, 750, 1000];

    private readonly Queue<byte> output = [];

    /// <summary>The last command that set one.</summary>
    public string BitrateCommand { get; private set; }

    public int Bitrate => 1000 * Kilobits[BitrateCommand[1] - '0'];

    public bool IsOpen { get; private set; }

    /// <summary>A frame comes from the bus.</summary>
    public void Hear(BusFrame frame) =>
        Print(SlcanAdapter.Format(frame) + (frame.Remote ? new string('A', 2 * frame.Length) : ""));

    public override int Read(byte[] buffer, TimeSpan patience)
    {
        int count = output.Count;
        output.CopyTo(buffer, 0);
        output.Clear();
        return count;
    }

    public override void Write(byte[] bytes)
    {
        foreach (string command in Encoding.ASCII.GetString(bytes).Split('\r'))
        {
            switch (command)
            {
                case "O" or "C":
                    IsOpen = command == "O";
                    break;
                case ['S', _] when !IsOpen:
                    BitrateCommand = command;
                    break;
                case "V":
                    Print(version);
                    break;
            }
        }
    }

    public override void Dispose() => output.Clear();

    private void Print(string line) => Array.ForEach(Encoding.ASCII.GetBytes(line + "\r"), output.Enqueue);
}
