using System.Text;
using DcrCbf.IO;

namespace DcrCbf.Cli.Can;

/// <summary>Names the binary files that are not read, and says how to convert each.</summary>
internal static class UnreadFormats
{
    public const string Advice =
        "Record with 'candump -L can0', or export as Vector ASC or BLF, or as PCAN TRC. "
        + "python-can converts its formats with 'python3 -m can.logconvert LOG converted.log'.";

    private const string ByPythonCan = "Convert it with python-can: python3 -m can.logconvert LOG converted.log";
    private const string ByWireshark = "Convert it with a recent Wireshark: editcap -F blf LOG converted.blf";
    private const string ByUnpacking = "Unpack it first; only gzip is read as it is.";

    /// <summary>Each signature has one character for each byte.</summary>
    private static readonly (string Signature, string Name, string Remedy)[] Known =
    [
        ("MDF     ", "an MDF file", ByPythonCan),
        ("UnFinMF ", "an unfinalised MDF file", ByPythonCan),
        ("SQLite format 3\0", "an SQLite database", ByPythonCan),
        ("\u00D4\u00C3\u00B2\u00A1", "a pcap capture", ByWireshark),
        ("\u004D\u003C\u00B2\u00A1", "a pcap capture", ByWireshark),
        ("\n\r\r\n\u001C", "a pcapng capture", ByWireshark),
        ("PK\u0003\u0004", "a zip archive", ByUnpacking),
        ("7z\u00BC\u00AF", "a 7z archive", ByUnpacking),
        ("\u00FD7zXZ", "an xz file", ByUnpacking),
        ("BZh", "a bzip2 file", ByUnpacking),
        ("\u0028\u00B5\u002F\u00FD", "a Zstandard file", ByUnpacking),
    ];

    /// <summary>Lets only text pass.</summary>
    public static void Refuse(StreamedFile file)
    {
        var location = new SourceLocation(file.Path);
        string head = Encoding.Latin1.GetString(file.Head);
        foreach ((string signature, string name, string remedy) in Known)
        {
            if (head.StartsWith(signature, StringComparison.Ordinal))
            {
                throw location.Error($"this is {name}, which is not read. {remedy}");
            }
        }

        if (!file.IsText)
        {
            throw location.Error($"this is a binary file of a format that is not read. {Advice}");
        }
    }
}
