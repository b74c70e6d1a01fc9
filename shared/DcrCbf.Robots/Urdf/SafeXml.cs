using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using DcrCbf.IO;

namespace DcrCbf.Robots.Urdf;

/// <summary>Parses XML with line numbers, to a bounded depth, and without ever resolving an entity or a reference.</summary>
internal static partial class SafeXml
{
    public static XElement Parse(string text, string path)
    {
        // The text is decoded already, and a parser refuses blank lines above the declaration.
        text = Declaration().Replace(text, match => new string('\n', match.ValueSpan.Count('\n')), 1);
        try
        {
            using (XmlReader scan = Open(text))
            {
                while (scan.Read())
                {
                    if (scan.Depth > InputLimits.Nesting)
                    {
                        throw new SourceLocation(path, ((IXmlLineInfo)scan).LineNumber).Error(
                            $"elements are nested deeper than the limit of {InputLimits.Nesting}."
                        );
                    }
                }
            }

            using XmlReader reader = Open(text);
            return XDocument.Load(reader, LoadOptions.SetLineInfo).Root!;
        }
        catch (XmlException error)
        {
            throw new SourceLocation(path, error.LineNumber).Error(
                error.Message.Contains("undeclared entity", StringComparison.Ordinal)
                    ? $"XML entities are never resolved; write the value in place. {error.Message}"
                    : $"this is not well-formed XML. {error.Message}"
            );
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
        return XmlReader.Create(
            new StringReader(text),
            settings,
            new XmlParserContext(names, new AnyPrefix(names), null, XmlSpace.None)
        );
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
