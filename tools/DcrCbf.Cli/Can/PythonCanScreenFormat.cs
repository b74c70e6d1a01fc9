using DcrCbf.Simulation.Bus;
using static DcrCbf.Cli.Can.LogLine;

namespace DcrCbf.Cli.Can;

/// <summary>Reads python-can's screen output: "Timestamp: 1.5 ID: 123 S Rx DL: 2 11 22 Channel: can0".</summary>
internal static class PythonCanScreenFormat
{
    public static bool Claims(string[] words) => Is(words[0], "timestamp:");

    public static LogLine Parse(string[] words)
    {
        int labelAt = Array.FindIndex(words, word => Is(word, "dl:", "dlc:"));
        if (words[..labelAt] is not [_, var time, _, var id, .. var flags])
        {
            throw new FormatException();
        }

        if (Has("e"))
        {
            return new ErrorFrame();
        }

        if (Has("f"))
        {
            return new FdFrame();
        }

        int length = Math.Min(int.Parse(words[labelAt + 1], CultureInfo.InvariantCulture), BusFrame.MostBytes);
        byte[]? data = Has("r") ? null : Convert.FromHexString(string.Concat(words.Skip(labelAt + 2).Take(length)));
        string channel = string.Join(' ', words.SkipWhile(word => !Is(word, "channel:")).Skip(1));
        return new Classic(Frame(Convert.ToUInt32(id, 16), extended: Has("x"), length, data), Seconds(time), channel);

        bool Has(string flag) => flags.Any(word => Is(word, flag));
    }
}
