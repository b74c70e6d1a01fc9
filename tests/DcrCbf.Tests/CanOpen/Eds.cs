using System.Text;
using DcrCbf.Cli.Firmware;
using DcrCbf.Scenarios;
using DcrCbf.Simulation;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.CanOpen;

/// <summary>Writes the EDS file of an invented drive, which has all that the node can use.</summary>
internal static class Eds
{
    public const string Gearing = "protocol = 'canopen', gear_ratio = [300, 900, 500, 200], sign = [1, -1, 1, -1]";

    /// <summary>Read-only identifiers that allow no remote requests.</summary>
    public const string FixedIds =
        "1400sub1 7 ro $NODEID+0x200, 1800sub1 7 ro $NODEID+0x40000180, 1801sub1 7 ro $NODEID+0x40000280, "
        + "1802sub1 7 ro $NODEID+0x40000380";

    private const string Objects =
        "1016sub1 7 rw 0, 1017 6 rw 0, 6007 3 rw 0, 6040 6 rww 0, 6041 6 ro 0, 605A 3 rw 2, 6060 2 rww 0, "
        + "6064 4 ro 0, 606C 4 ro 0, 6071 3 rww 0, 6076 7 rw 0, 60C2sub1 5 rw 1, 60C2sub2 2 rw -3, 6502 7 ro 0x3A5";

    /// <summary>The example on drives that have no file.</summary>
    public static Scenario Assumed => Examples.With($"drives = {{ {Gearing} }}");

    /// <param name="changes">
    /// Separated by commas: "section type access default key=value…" for an object, or a section alone to remove it.
    /// </param>
    public static string Text(string changes = "")
    {
        string[] all =
        [
            Objects,
            Pdo(0x1400, "0x200", 255, "0x60400010"),
            Pdo(0x1800, "0x180", 255, "0x60410010"),
            Pdo(0x1801, "0x280", 1, "0x60410010"),
            Pdo(0x1802, "0x380", 1, "0x60640020"),
            changes,
        ];
        IEnumerable<string[]> rows = string.Join(',', all)
            .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(row => row.Split(' '))
            .GroupBy(row => row[0], (_, same) => same.Last())
            .Where(row => row.Length > 1);
        var text = new StringBuilder("[DeviceInfo]\nBaudRate_125=0\nBaudRate_250=1\nBaudRate_500=1\nBaudRate_1000=1\n");
        foreach (IGrouping<string, string[]> index in rows.GroupBy(row => row[0][..4]))
        {
            text.Append(index.First()[0] == index.Key ? "" : $"\n[{index.Key}]\nParameterName=Record\nObjectType=9\n");
            text.AppendJoin("", index.Select(Section));
        }

        return text.ToString();
    }

    /// <summary>The changes to a scenario that give it four such drives.</summary>
    public static string Drives(this ScratchFolder folder, string changes, string keys = "") =>
        DrivesOf(folder.Write("drive.eds", Text(changes)), keys);

    public static string DrivesOf(string path, string keys = "") =>
        $"drives = {{ {Gearing}, eds = '{path}'{(keys.Length > 0 ? ", " : "")}{keys} }}";

    /// <summary>The example with these changes, read but not tuned.</summary>
    public static ScenarioFile Read(string changes) =>
        ScenarioFile.Parse(Examples.Text(changes), Repo.Example("full-speed"));

    /// <summary>The same as a scenario, with the gains of the assumed drives. Tuning each is too slow.</summary>
    public static Scenario Borrowing(string changes) => new(Read(changes), Assumed.Tuning);

    private static string Pdo(int index, string id, int type, string mapped) =>
        $"{index:X}sub1 7 rw $NODEID+{id}, {index:X}sub2 5 rw {type}, {index + 0x200:X}sub0 5 rw 1, "
        + $"{index + 0x200:X}sub1 7 rw {mapped}, {index + 0x200:X}sub2 7 rw 0";

    private static string Section(string[] row)
    {
        string mapping = row.Contains("PDOMapping=0") || row[0][0] != '6' ? "" : "PDOMapping=1\n";
        return $"\n[{row[0]}]\nParameterName=Object {row[0]}\nDataType={row[1]}\nAccessType={row[2]}\n"
            + $"DefaultValue={row[3]}\n{mapping}{string.Concat(row[4..].Select(line => line + "\n"))}";
    }
}
