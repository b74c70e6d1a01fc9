using DcrCbf.IO;
using DcrCbf.Simulation.Bus;
using static DcrCbf.Cli.Can.LogLine;

namespace DcrCbf.Cli.Can;

/// <summary>
/// Reads the lines of a PCAN trace. From version 2.0 on, its header lists the columns by letters; the earlier versions
/// have fixed ones.
/// </summary>
internal sealed class TrcFormat
{
    private const char Milliseconds = 'O';
    private const char Type = 'T';
    private const char Bus = 'B';
    private const char Identifier = 'I';
    private const char LengthCode = 'L';
    private const char ByteCount = 'l';
    private const char Data = 'D';

    private const int MostStandardDigits = 4;

    /// <summary>In place of an identifier, on a line that gives the state of the bus.</summary>
    private const string BusState = "ffffffff";

    /// <summary>Version 1.0 has no header to say so.</summary>
    private const string FirstColumns = "NOILD";

    private static readonly Dictionary<string, string> ColumnsOfVersion = new()
    {
        ["1.0"] = FirstColumns,
        ["1.1"] = "NOTILD",
        ["1.2"] = "NOBTILD",
        ["1.3"] = "NOBTIRLD",
        ["2.0"] = "NOTIdlD",
        ["2.1"] = "NOTBIdRLD",
    };

    private string columns = FirstColumns;
    private bool declared;

    /// <summary>False for a line that sets neither the version nor the columns.</summary>
    public bool TakeHeader(string[] words, SourceLocation location)
    {
        if (words is not [[';', ..], ..] || string.Concat(words).Split('=') is not [var key, var value])
        {
            return false;
        }

        if (Is(key, ";$fileversion"))
        {
            columns = ColumnsOfVersion.GetValueOrDefault(value.Replace(',', '.'), columns);
        }
        else if (Is(key, ";$columns"))
        {
            columns = ListedColumns(value, location);
        }
        else
        {
            return false;
        }

        declared = true;
        return true;
    }

    /// <summary>Without a header, a line starts with its number and a bracket.</summary>
    public bool Claims(string[] words) =>
        declared || (words[0] is [.. var number, ')'] && number.Length > 0 && number.All(char.IsAsciiDigit));

    public LogLine Parse(string[] words)
    {
        double time = Seconds(Cell(words, Milliseconds)) / 1000;
        string type = columns.Contains(Type) ? Cell(words, Type).ToUpperInvariant() : UnstatedType(words);
        return type switch
        {
            "DT" or "RX" or "TX" => ParseFrame(words, time, remote: Is(Payload(words).FirstOrDefault(), "rtr")),
            "RR" => ParseFrame(words, time, remote: true),
            "FD" or "FB" or "FE" or "BI" or "XL" => new FdFrame(),
            "ER" or "ERROR" => new ErrorFrame(),
            "ST" or "EC" or "EV" or "WARNG" => new OtherEvent(),
            _ => throw new FormatException(),
        };
    }

    private static string ListedColumns(string list, SourceLocation location)
    {
        string letters = string.Concat(list.Where(char.IsAsciiLetter));
        bool hasLength = letters.Contains(LengthCode) || letters.Contains(ByteCount);
        char[] needed = [Milliseconds, Type, Identifier];
        if (!hasLength || !needed.All(letters.Contains) || !letters.EndsWith(Data))
        {
            throw location.Error($"$COLUMNS is '{UserText.Shorten(list)}', and needs O, T, I, L or l, and D last.");
        }

        return letters;
    }

    private string Cell(string[] words, char column) => words[columns.IndexOf(column)];

    private string[] Payload(string[] words) => words[columns.IndexOf(Data)..];

    private string UnstatedType(string[] words)
    {
        if (Is(Cell(words, Identifier), BusState))
        {
            return "ST";
        }

        return Is(Payload(words).FirstOrDefault(), "error") ? "ER" : "DT";
    }

    private Classic ParseFrame(string[] words, double time, bool remote)
    {
        string id = Cell(words, Identifier);
        string code = Cell(words, columns.Contains(ByteCount) ? ByteCount : LengthCode);
        int length = Math.Min(int.Parse(code, CultureInfo.InvariantCulture), BusFrame.MostBytes);
        byte[]? data = remote ? null : Convert.FromHexString(string.Concat(Payload(words).Take(length)));
        BusFrame frame = Frame(Convert.ToUInt32(id, 16), extended: id.Length > MostStandardDigits, length, data);
        return new Classic(frame, time, Channel: columns.Contains(Bus) ? Cell(words, Bus) : "1");
    }
}
