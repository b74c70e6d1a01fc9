using DcrCbf.IO;

namespace DcrCbf.Cli.Firmware;

/// <summary>What the interpreter did between two marks.</summary>
/// <param name="Allocations">Objects, arrays and boxes put on the managed heap.</param>
internal readonly record struct Count(long Instructions, long Allocations, long Collections);

/// <summary>Runs a harness under callgrind and reads its counts.</summary>
internal static class Callgrind
{
    public static (List<Count> Counts, string Output) Run(
        ExternalTool valgrind,
        Func<(ExternalTool, string[]), string> run
    )
    {
        using var folder = new ScratchFolder();
        string output = run(
            (
                valgrind,
                [
                    "--tool=callgrind",
                    "--quiet",
                    "--combine-dumps=yes",
                    "--dump-line=no",
                    $"--callgrind-out-file={folder["counts"]}",
                    "--dump-before=Library_corlib_native_System_GC::SuppressFinalize*",
                ]
            )
        );
        List<Count> counts = Parse(File.ReadLines(folder["counts"]));

        // The start-up does allocate. If that does not show, no allocation would.
        return counts is [{ Allocations: > 0 }, _, ..]
            ? (counts, output)
            : throw InputError.Of(
                "callgrind found no function names in this nanoCLR. Set DCRCBF_NANOCLR to a Linux host runner that has not been stripped."
            );
    }

    public static List<Count> Parse(IEnumerable<string> lines)
    {
        List<Count> counts = [];
        Dictionary<string, string> names = [];
        (string callee, long allocations, long collections) = ("", 0, 0);
        static long Number(string text) => long.Parse(text.Trim().Split(' ')[0], CultureInfo.InvariantCulture);
        foreach (string line in lines)
        {
            if (line.StartsWith("fn=", StringComparison.Ordinal) || line.StartsWith("cfn=", StringComparison.Ordinal))
            {
                // A name is spelt out once, behind its number.
                string[] parts = line[(line.IndexOf('=', StringComparison.Ordinal) + 1)..].Split(' ', 2);
                callee = parts.Length == 2 ? names[parts[0]] = parts[1] : names[parts[0]];
            }
            else if (line.StartsWith("calls=", StringComparison.Ordinal))
            {
                bool allocates =
                    callee.Contains("::ExtractHeap", StringComparison.Ordinal)
                    && (
                        callee.Contains("ForObjects", StringComparison.Ordinal)
                        || callee.Contains("ForArray", StringComparison.Ordinal)
                        || callee.Contains("ForClass", StringComparison.Ordinal)
                    );
                allocations += allocates ? Number(line[6..]) : 0;
                collections += callee.Contains("::ExecuteGarbageCollection", StringComparison.Ordinal)
                    ? Number(line[6..])
                    : 0;
            }
            else if (line.StartsWith("totals:", StringComparison.Ordinal))
            {
                counts.Add(new Count(Number(line[7..]), allocations, collections));
                (allocations, collections) = (0, 0);
            }
        }

        return counts;
    }
}
