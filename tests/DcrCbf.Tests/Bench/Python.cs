using DcrCbf.Cli.Firmware;
using DcrCbf.Simulation.Bus;
using DcrCbf.Tests.Support;

namespace DcrCbf.Tests.Bench;

/// <summary>Debian's Python, with python-can and canmatrix.</summary>
internal static class Python
{
    public const string Program = "/usr/bin/python3";

    /// <summary>Skips the test without them.</summary>
    public static async Task Need()
    {
        const string Reason = "python3-can, python3-canmatrix and python3-serial are not installed.";
        Skip.IfNot(File.Exists(Program), Reason);
        Tool imports = await Tool.Start(Program, ["-c", "import can, canmatrix, serial"]);
        Skip.IfNot(imports.Code == 0, Reason);
    }

    /// <summary>The last value of each signal, as canmatrix decodes it.</summary>
    public static async Task<Dictionary<string, double>> Decode(string dbc, IEnumerable<BusFrame> frames)
    {
        const string Script = """
            import json, sys, canmatrix, canmatrix.formats
            matrix, values = canmatrix.formats.loadp_flat(sys.argv[1]), {}
            for line in open(sys.argv[2]):
                name, data = line.strip().split("#")
                frame = matrix.frame_by_id(canmatrix.ArbitrationId(int(name, 16), extended=len(name) > 3))
                for key, signal in frame.decode(bytes.fromhex(data).ljust(frame.size, b"\0")).items():
                    values[frame.name + "." + key] = float(signal.phys_value)
            print(json.dumps(values))
            """;
        using var folder = new ScratchFolder();
        string list = folder.Write("frames.txt", string.Join('\n', frames));
        Tool python = await Tool.Start(Program, ["-c", Script, dbc, list]);
        return python.Exits(0).Json.Deserialize<Dictionary<string, double>>();
    }
}
