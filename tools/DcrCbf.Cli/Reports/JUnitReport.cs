using System.Xml.Linq;
using DcrCbf.IO;

namespace DcrCbf.Cli.Reports;

/// <param name="Failure">Null, or why it failed.</param>
internal sealed record TestCase(string Name, string? Failure);

/// <summary>A verdict in the XML that build servers read.</summary>
internal static class JUnitReport
{
    public static void Save(string path, string name, double seconds, IReadOnlyList<TestCase> cases)
    {
        XAttribute[] totals =
        [
            new("tests", cases.Count),
            new("failures", cases.Count(test => test.Failure is not null)),
            new("errors", 0),
            new("time", Math.Round(seconds, 3)),
        ];
        var suite = new XElement("testsuite", Text("name", name), totals, cases.Select(Element));
        var root = new XElement("testsuites", totals, suite);
        OutputFile.Write(path, $"<?xml version=\"1.0\" encoding=\"utf-8\"?>\n{root}\n");
    }

    private static XElement Element(TestCase test)
    {
        XElement? failure = test.Failure is null ? null : new XElement("failure", Text("message", test.Failure));
        return new XElement("testcase", Text("classname", "dcrcbf.hil"), Text("name", test.Name), failure);
    }

    private static XAttribute Text(string name, string value) => new(name, UserText.Printable(value));
}
