// Validates SOAP messages with .NET's schema validator. Reads a JSON array of sets from standard input, and prints how
// many elements it validated and what was wrong.
using System.Text.Json;
using System.Xml;
using System.Xml.Linq;
using System.Xml.Schema;

XNamespace xs = XmlSchema.Namespace;
XNamespace soap = "http://www.w3.org/2003/05/soap-envelope";
XNamespace addressing = "http://www.w3.org/2005/08/addressing";
var problems = new List<string>();
var validated = 0;

foreach (var set in JsonSerializer.Deserialize<Set[]>(Console.OpenStandardInput(), JsonSerializerOptions.Web))
{
    var schemas = SchemasOf(set);
    foreach (var message in set.Messages)
    {
        var envelope = XElement.Parse(message.Xml);
        var body = envelope.Element(soap + "Body").Elements();
        var headers = envelope.Elements(soap + "Header").Elements().Where(header => header.Name.Namespace != addressing);
        var isFault = body.FirstOrDefault()?.Name == soap + "Fault";
        var values = isFault ? body.Elements(soap + "Detail").Elements() : message.IsRpc ? body.Elements() : body;
        foreach (var element in headers.Concat(values))
        {
            void Report(string problem) => problems.Add($"{set.Name} {message.Label}: {problem}");
            // An rpc part has no element of its own in the schemas, only a type.
            var rule = schemas.GlobalElements[new XmlQualifiedName(element.Name.LocalName, element.Name.NamespaceName)];
            if (rule == null && message.Types.TryGetValue(element.Name.ToString(), out var type))
            {
                var name = new XmlQualifiedName(type.Name, type.Namespace);
                rule = schemas.GlobalTypes[name] ?? XmlSchemaType.GetBuiltInSimpleType(name);
            }
            if (rule == null) Report($"the schemas do not declare {element.Name}");
            else element.Validate(rule, schemas, (_, problem) => Report(problem.Message));
            validated++;
        }
    }
}
Console.WriteLine(JsonSerializer.Serialize(new { validated, problems }));

XmlSchemaSet SchemasOf(Set set)
{
    // With no resolver, no address in a schema is ever contacted.
    var schemas = new XmlSchemaSet { XmlResolver = null };
    schemas.CompilationSettings.EnableUpaCheck = false;
    schemas.ValidationEventHandler += (_, problem) =>
    {
        if (problem.Severity == XmlSeverityType.Error) problems.Add($"{set.Name} schemas: {problem.Message}");
    };
    foreach (var schema in set.Files.SelectMany(file => XDocument.Load(file).Descendants(xs + "schema")))
    {
        foreach (var declaration in schema.Ancestors().Attributes().Where(each => each.IsNamespaceDeclaration))
        {
            if (schema.Attribute(declaration.Name) == null) schema.Add(declaration);
        }
        // ASMX refers to xs:schema, whose own schema it does not import.
        foreach (var element in schema.Descendants(xs + "element").Where(each => each.Attribute("ref")?.Value.EndsWith(":schema") == true).ToList())
        {
            element.ReplaceWith(new XElement(xs + "any", new XAttribute("namespace", xs), new XAttribute("processContents", "skip")));
        }
        schemas.Add(XmlSchema.Read(schema.CreateReader(), null));
    }
    // Two things that schemas use and never come with: xml:lang, and the rows of a DataSet.
    foreach (var (target, declaration) in new[]
    {
        (XNamespace.Xml.NamespaceName, "<attribute name='lang' type='language'/>"),
        ("urn:schemas-microsoft-com:xml-diffgram-v1", "<element name='diffgram'/>"),
    })
    {
        schemas.Add(XmlSchema.Read(new StringReader($"<schema xmlns='{xs}' targetNamespace='{target}'>{declaration}</schema>"), null));
    }
    schemas.Compile();
    return schemas;
}

record Set(string Name, string[] Files, Message[] Messages);
record Message(string Label, string Xml, bool IsRpc, Dictionary<string, TypeName> Types);
record TypeName(string Name, string Namespace);
