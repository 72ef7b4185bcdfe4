using System.ServiceModel.Channels;
using System.Text;
using System.Xml;

namespace Oracle;

/// <summary>.NET's readers and writers for the two encodings, set up as WCF sets them up.</summary>
public static class Wire
{
    const string Instance = "http://www.w3.org/2001/XMLSchema-instance";

    static readonly IXmlDictionary StaticStrings = (IXmlDictionary)typeof(Message).Assembly
        .GetType("System.ServiceModel.ServiceModelDictionary").GetProperty("CurrentVersion").GetValue(null);

    public static XmlDictionaryReader Reader(string encoding, byte[] bytes) => encoding == "binary"
        ? XmlDictionaryReader.CreateBinaryReader(bytes, 0, bytes.Length, StaticStrings, XmlDictionaryReaderQuotas.Max)
        : XmlDictionaryReader.CreateTextReader(bytes, XmlDictionaryReaderQuotas.Max);

    public static byte[] Write(string encoding, Action<XmlDictionaryWriter> write)
    {
        var stream = new MemoryStream();
        using (var writer = encoding == "binary"
            ? XmlDictionaryWriter.CreateBinaryWriter(stream, StaticStrings)
            : XmlDictionaryWriter.CreateTextWriter(stream)) write(writer);
        return stream.ToArray();
    }

    /// <summary>The document as .NET reads it, without what carries no meaning: prefixes and the order of attributes.</summary>
    public static string Infoset(string encoding, byte[] bytes)
    {
        var reader = Reader(encoding, bytes);
        var text = new StringBuilder();
        while (reader.Read())
        {
            if (reader.NodeType == XmlNodeType.XmlDeclaration) continue;
            if (reader.NodeType == XmlNodeType.EndElement) text.Append("</>");
            else if (reader.NodeType != XmlNodeType.Element) text.Append(reader.Value.Replace("&", "&amp;").Replace("<", "&lt;"));
            else
            {
                var isEmpty = reader.IsEmptyElement;
                text.Append($"\n<{{{reader.NamespaceURI}}}{reader.LocalName}");
                text.AppendJoin("", Attributes(reader).Order(StringComparer.Ordinal)).Append(isEmpty ? "></>" : ">");
            }
        }
        return text.ToString();
    }

    static IEnumerable<string> Attributes(XmlReader reader)
    {
        while (reader.MoveToNextAttribute())
        {
            if (reader.NamespaceURI == "http://www.w3.org/2000/xmlns/") continue;
            var value = reader.Value;
            if (reader is { NamespaceURI: Instance, LocalName: "type" } or { LocalName: "arrayType" })
            {
                var colon = value.IndexOf(':');
                value = $"{{{reader.LookupNamespace(colon < 0 ? "" : value[..colon])}}}{value[(colon + 1)..]}";
            }
            // We name .NET Framework's assemblies, which every version of .NET finds.
            if (reader.LocalName == "DataType") value = value.Split(',')[0];
            yield return $" {{{reader.NamespaceURI}}}{reader.LocalName}=\"{value}\"";
        }
    }
}
