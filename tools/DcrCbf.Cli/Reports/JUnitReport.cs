using System.Xml.Linq;
using DcrCbf.IO;

namespace DcrCbf.Cli.Reports;

/// <summary>A verdict in the XML that build servers read.</summary>
internal static class JUnitReport
{
    /// <param name="cases">Each with null, or why it failed.</param>
    public static void Save(
        string path,
        string suite,
        double seconds,
        IReadOnlyList<(string Name, string? Failure)> cases
    )
    {
        object[] totals =
        [
            new XAttribute("tests", cases.Count),
            new XAttribute("failures", cases.Count(test => test.Failure is not null)),
            new XAttribute("errors", 0),
            new XAttribute("time", Math.Round(seconds, 3)),
        ];
        IEnumerable<XElement> tests = cases.Select(test => new XElement(
            "testcase",
            new XAttribute("classname", "dcrcbf.hil"),
            new XAttribute("name", UserText.Printable(test.Name)),
            test.Failure is null
                ? null
                : new XElement("failure", new XAttribute("message", UserText.Printable(test.Failure)))
        ));
        var root = new XElement(
            "testsuites",
            totals,
            new XElement("testsuite", new XAttribute("name", UserText.Printable(suite)), totals, tests)
        );
        OutputFile.Write(path, $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}\n");
    }
}
