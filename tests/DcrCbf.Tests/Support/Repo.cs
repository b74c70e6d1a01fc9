using System.Globalization;
using DcrCbf.Cli.Firmware;

namespace DcrCbf.Tests.Support;

/// <summary>The files that tests read.</summary>
internal static class Repo
{
    public static readonly string Root = FindRoot(AppContext.BaseDirectory);

    public static string Excavator => File("examples/robots/excavator-20t.urdf");

    public static string File(string path) => Path.Combine(Root, path);

    public static string Data(string name) => File($"tests/DcrCbf.Tests/Data/{name}");

    public static string Example(string name) => File($"examples/scenarios/{name}.toml");

    /// <summary>A file that other people published, and that this repository therefore does not hold.</summary>
    public static string Outside(string path)
    {
        string folder = Environment.GetEnvironmentVariable("DCRCBF_TEST_DATA") ?? File("../shared");
        string found = Path.GetFullPath(Path.Combine(folder, path));
        Skip.IfNot(System.IO.File.Exists(found), $"{path} is not in ../shared or DCRCBF_TEST_DATA.");
        return found;
    }

    /// <summary>How many random runs a test takes.</summary>
    public static int Runs(int usually) => Count("DCRCBF_RUNS", usually);

    public static int Count(string variable, int usually) =>
        Environment.GetEnvironmentVariable(variable) is { } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : usually;

    public static IEnumerable<JsonElement> Rows(string path) =>
        System.IO.File.ReadLines(path).Select(line => JsonDocument.Parse(line).RootElement);

    public static double[] Numbers(this JsonElement element, string key) =>
        element.GetProperty(key).Deserialize<double[]>();

    public static double[][] Matrix(this JsonElement element, string key) =>
        element.GetProperty(key).Deserialize<double[][]>();

    public static double Number(this JsonElement element, string key) => element.GetProperty(key).GetDouble();

    public static string Text(this JsonElement element, string key) => element.GetProperty(key).GetString();

    public static string Write(this ScratchFolder folder, string name, string text)
    {
        System.IO.File.WriteAllText(folder[name], text);
        return folder[name];
    }

    private static string FindRoot(string folder) =>
        System.IO.File.Exists(Path.Combine(folder, "DcrCbfFirmware.sln"))
            ? folder
            : FindRoot(Path.GetDirectoryName(folder));
}
