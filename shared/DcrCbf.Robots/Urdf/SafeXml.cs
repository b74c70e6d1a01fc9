using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Parses XML with line numbers, to a bounded depth, and never resolves an entity or a reference.</summary>
internal static partial class SafeXml
{
    public static XElement Parse(string text, string path)
    {
        // The text is decoded already, and a parser refuses blank lines above the declaration.
        text = Declaration().Replace(text, match => new string('\n', match.ValueSpan.Count('\n')), 1);
        try
        {
            RefuseDeepNesting(text, path);
            using XmlReader reader = Open(text);
            return XDocument.Load(reader, LoadOptions.SetLineInfo).Root!;
        }
        catch (XmlException error)
        {
            string cause = error.Message.Contains("undeclared entity", StringComparison.Ordinal)
                ? "XML entities are never resolved; write the value in place."
                : "this is not well-formed XML.";
            throw new SourceLocation(path, error.LineNumber).Error($"{cause} {error.Message}");
        }
    }

    private static void RefuseDeepNesting(string text, string path)
    {
        using XmlReader scan = Open(text);
        while (scan.Read())
        {
            if (scan.Depth > InputLimits.Nesting)
            {
                var location = new SourceLocation(path, ((IXmlLineInfo)scan).LineNumber);
                throw location.Error($"elements are nested deeper than the limit of {InputLimits.Nesting}.");
            }
        }
    }

    private static XmlReader Open(string text)
    {
        var names = new NameTable();
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            IgnoreComments = true,
        };
        var context = new XmlParserContext(names, new AnyPrefix(names), null, XmlSpace.None);
        return XmlReader.Create(new StringReader(text), settings, context);
    }

    [GeneratedRegex(@"\A\s*<\?xml\s[^>]*\?>")]
    private static partial Regex Declaration();

    /// <summary>Simulator plug-ins in robot files often use prefixes that they never declare.</summary>
    private sealed class AnyPrefix(XmlNameTable names) : XmlNamespaceManager(names)
    {
        public override string? LookupNamespace(string prefix) =>
            base.LookupNamespace(prefix) ?? NameTable!.Add(prefix);
    }
}
