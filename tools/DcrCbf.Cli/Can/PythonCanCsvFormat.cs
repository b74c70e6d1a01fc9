using DcrCbf.Simulation.Bus;
using static DcrCbf.Cli.Can.LogLine;

namespace DcrCbf.Cli.Can;

/// <summary>Reads python-can's CSV. It has no channel, and only its length gives a CAN FD frame away.</summary>
internal sealed class PythonCanCsvFormat
{
    private static readonly char[] Delimiters = [',', ';', '\t', '|'];
    private static readonly string[] Header =
    [
        "timestamp",
        "arbitration_id",
        "extended",
        "remote",
        "error",
        "dlc",
        "data",
    ];

    private char delimiter;

    /// <summary>Where each column of <see cref="Header"/> is in this file.</summary>
    private int[] columns = [];

    public bool IsDeclared => columns.Length > 0;

    /// <summary>False for a line that is neither the header nor an empty row below it.</summary>
    public bool TakeHeader(string text)
    {
        if (!text.Contains(Header[1], StringComparison.OrdinalIgnoreCase))
        {
            return IsDeclared && Cells(text, delimiter).All(string.IsNullOrEmpty);
        }

        foreach (char candidate in Delimiters)
        {
            string[] names = Cells(text.ToLowerInvariant(), candidate);
            if (Header.All(names.Contains))
            {
                delimiter = candidate;
                columns = [.. Header.Select(name => Array.IndexOf(names, name))];
                return true;
            }
        }

        return false;
    }

    /// <summary>A row may start with a spreadsheet's #N/A, and is then broken, not a comment.</summary>
    public bool Claims(string text) => IsDeclared && Cells(text, delimiter).Length >= Header.Length;

    public LogLine Parse(string text)
    {
        string[] cells = Cells(text, delimiter);
        string[] row = [.. columns.Select(column => cells[column])];
        if (row is not [var time, var id, var extended, var remote, var error, var count, var base64])
        {
            throw new FormatException();
        }

        if (Flag(error))
        {
            return new ErrorFrame();
        }

        byte[]? data = Flag(remote) ? null : Convert.FromBase64String(base64);
        if (data?.Length > BusFrame.MostBytes)
        {
            return new FdFrame();
        }

        int length = Math.Min(int.Parse(count, CultureInfo.InvariantCulture), BusFrame.MostBytes);
        return new Classic(Frame(Convert.ToUInt32(id, 16), Flag(extended), length, data), Seconds(time), Channel: "");
    }

    private static string[] Cells(string text, char delimiter) =>
        [.. text.Split(delimiter).Select(cell => cell.Trim().Trim('"'))];

    private static bool Flag(string cell) =>
        cell switch
        {
            "0" => false,
            "1" => true,
            _ => throw new FormatException(),
        };
}
