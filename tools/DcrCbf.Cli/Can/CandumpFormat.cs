using static DcrCbf.Cli.Can.LogLine;

namespace DcrCbf.Cli.Can;

/// <summary>
/// Reads candump's log, "(time) can0 123#1122", and its screen output, "(time) can0 123 [2] 11 22". The time is
/// optional.
/// </summary>
internal static class CandumpFormat
{
    private const uint ErrorFlag = 0x20000000;
    private const int StandardDigits = 3;
    private const int ExtendedDigits = 8;

    public static LogLine Parse(string[] words)
    {
        int stampWords = words[0][0] == '(' ? Array.FindIndex(words, word => word.EndsWith(')')) + 1 : 0;
        double time = stampWords == 0 ? 0 : Time(string.Concat(words[..stampWords]).Trim('(', ')'));
        string[] rest = words[stampWords..];

        int lengthAt = Array.FindIndex(rest, word => word is ['[', .., ']']);
        bool onScreen = lengthAt >= 0;
        string[] parts = rest[onScreen ? lengthAt - 1 : 1].Split('#');
        uint id = Identifier(parts[0]);
        if ((id & ErrorFlag) != 0)
        {
            return new ErrorFrame();
        }

        // CAN FD has "##" in a log, and two digits of length on the screen.
        if (parts.Length == 3 || (onScreen && rest[lengthAt] is ['[', _, _, ']']))
        {
            return new FdFrame();
        }

        (int length, byte[]? data) = onScreen ? ScreenPayload(rest, lengthAt) : LogPayload(parts[1], rest[2..]);
        return new Classic(Frame(id, parts[0].Length == ExtendedDigits, length, data), time, Channel: rest[0]);
    }

    /// <summary>Seconds, or a date with a time of day.</summary>
    private static double Time(string stamp)
    {
        int colon = stamp.IndexOf(':', StringComparison.Ordinal);
        return colon < 0
            ? Seconds(stamp)
            : TimeSpan.Parse(stamp[(colon - 2)..], CultureInfo.InvariantCulture).TotalSeconds;
    }

    private static uint Identifier(string digits) =>
        digits.Length is StandardDigits or ExtendedDigits ? Convert.ToUInt32(digits, 16) : throw new FormatException();

    private static (int Length, byte[]? Data) ScreenPayload(string[] words, int lengthAt)
    {
        int length = int.Parse(words[lengthAt][1..^1], CultureInfo.InvariantCulture);
        if (words.Any(word => Is(word, "remote")))
        {
            return (length, null);
        }

        return (length, Convert.FromHexString(string.Concat(words.Skip(lengthAt + 1).Take(length))));
    }

    /// <param name="following">The words after the frame. Only its direction may stand there.</param>
    private static (int Length, byte[]? Data) LogPayload(string payload, string[] following)
    {
        // A length code above 8 follows an underscore.
        string text = payload.Split('_')[0];
        if (text is ['R' or 'r', .. var digits])
        {
            return (digits.Length == 0 ? 0 : int.Parse(digits, CultureInfo.InvariantCulture), null);
        }

        if (following is not ([] or ["R" or "r" or "T" or "t"]))
        {
            throw new FormatException();
        }

        byte[] data = Convert.FromHexString(text.Replace(".", "", StringComparison.Ordinal));
        return (data.Length, data);
    }
}
