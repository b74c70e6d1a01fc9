using DcrCbf.IO;

namespace DcrCbf.Cli.Firmware;

/// <summary>What the interpreter did between two marks.</summary>
/// <param name="Allocations">Objects, arrays and boxes put on the managed heap.</param>
internal readonly record struct Count(long Instructions, long Allocations, long Collections);

/// <summary>Runs a harness under callgrind and reads its counts.</summary>
internal sealed class Callgrind
{
    private static readonly string[] AllocatedThings = ["ForObjects", "ForArray", "ForClass"];

    private readonly List<Count> counts = [];
    private readonly Dictionary<string, string> functionNames = [];
    private string callee = "";
    private long allocations;
    private long collections;

    public static (List<Count> Counts, string Output) Run(ExternalTool valgrind, Func<Wrapper, string> run)
    {
        using var folder = new ScratchFolder();
        string[] options =
        [
            "--tool=callgrind",
            "--quiet",
            "--combine-dumps=yes",
            "--dump-line=no",
            $"--callgrind-out-file={folder["counts"]}",
            "--dump-before=Library_corlib_native_System_GC::SuppressFinalize*",
        ];
        string output = run(new Wrapper(valgrind, options));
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
        var reader = new Callgrind();
        foreach (string line in lines)
        {
            reader.Take(line);
        }

        return reader.counts;
    }

    private static long FirstNumber(string text) => long.Parse(text.Trim().Split(' ')[0], CultureInfo.InvariantCulture);

    private void Take(string line)
    {
        switch (line.Split(['=', ':'], 2))
        {
            case ["fn" or "cfn", string function]:
                TakeFunction(function);
                break;
            case ["calls", string calls]:
                TakeCalls(FirstNumber(calls));
                break;
            case ["totals", string totals]:
                counts.Add(new Count(FirstNumber(totals), allocations, collections));
                allocations = 0;
                collections = 0;
                break;
        }
    }

    /// <summary>A name is spelt out once, behind its number.</summary>
    private void TakeFunction(string function)
    {
        string[] parts = function.Split(' ', 2);
        if (parts is [string number, string name])
        {
            functionNames[number] = name;
        }

        callee = functionNames[parts[0]];
    }

    private void TakeCalls(long calls)
    {
        if (CalleeHas("::ExtractHeap") && AllocatedThings.Any(CalleeHas))
        {
            allocations += calls;
        }
        else if (CalleeHas("::ExecuteGarbageCollection"))
        {
            collections += calls;
        }
    }

    private bool CalleeHas(string part) => callee.Contains(part, StringComparison.Ordinal);
}
