// Reads a WSDL for each subject from a folder. It prints the C# that the importer generates from that, the C# that it
// generates from the exporter's schemas for the same types, and those schemas.
using System;
using System.CodeDom;
using System.Collections.Generic;
using System.Data;
using System.IO;
using System.Linq;
using System.Runtime.Serialization;
using System.Xml;
using System.Xml.Linq;
using System.Xml.Schema;
using Microsoft.CSharp;
using Oracle;

static class Program
{
    const string Service = "urn:service";
    static readonly CSharpCodeProvider CSharp = new CSharpCodeProvider();

    static void Main(string[] args)
    {
        Console.WriteLine(new XElement("answers", Subjects.All.Select(subject =>
        {
            var schemas = Export(subject.Value);
            var wsdl = File.ReadAllText(Path.Combine(args[0], subject.Key + ".xml"));
            var texts = new[] { Generate(wsdl), Generate(schemas) }.Concat(schemas);
            return new XElement("answer", new XAttribute("subject", subject.Key), texts.Select(each => new XElement("text", each)));
        })));
    }

    // A part of a message, as WCF's MessageContractExporter declares it.
    static XmlSchemaElement Part(XsdDataContractExporter exporter, string name, Type type)
    {
        exporter.Export(type);
        var element = new XmlSchemaElement { Name = name, SchemaTypeName = exporter.GetSchemaTypeName(type) };
        element.IsNillable = !type.IsValueType || Nullable.GetUnderlyingType(type) != null;
        if (element.SchemaTypeName.IsEmpty) element.SchemaType = exporter.GetSchemaType(type);
        return element;
    }

    static XmlSchemaElement Wrapper(string name, params XmlSchemaElement[] parts)
    {
        var sequence = new XmlSchemaSequence();
        foreach (var part in parts)
        {
            part.MinOccurs = 0;
            sequence.Items.Add(part);
        }
        return new XmlSchemaElement { Name = name, SchemaType = new XmlSchemaComplexType { Particle = sequence } };
    }

    static string[] Export(Type type)
    {
        var exporter = new XsdDataContractExporter();
        Func<string, XmlSchemaElement> plain = name => Part(exporter, name, type);
        Func<string, Type, XmlSchemaElement> within = (name, generic) => Part(exporter, name, generic.MakeGenericType(type));
        var service = new XmlSchema { TargetNamespace = Service, ElementFormDefault = XmlSchemaForm.Qualified };
        service.Items.Add(Wrapper("Call", plain("value"), within("heir", typeof(Heir<>)), within("shared", typeof(Shared<>)), within("bag", typeof(Bag<>))));
        service.Items.Add(Wrapper("CallResponse", plain("CallResult")));
        service.Items.Add(plain("Header"));
        service.Items.Add(plain("Bare"));
        var detail = plain("Detail");
        detail.IsNillable = true;
        service.Items.Add(detail);

        var exported = exporter.Schemas.Schemas().Cast<XmlSchema>().Where(each => each.TargetNamespace != XmlSchema.Namespace).ToList();
        foreach (var each in exported) service.Includes.Add(new XmlSchemaImport { Namespace = each.TargetNamespace });
        return exported.Append(service).Select(schema =>
        {
            var text = new StringWriter();
            schema.Write(text);
            return XElement.Parse(text.ToString()).ToString();
        }).ToArray();
    }

    static IEnumerable<XmlSchemaElement> PartsOf(XmlSchemaElement element)
    {
        if (!element.Name.StartsWith("Call")) return new[] { element };
        return ((XmlSchemaSequence)((XmlSchemaComplexType)element.SchemaType).Particle).Items.Cast<XmlSchemaElement>();
    }

    // The type of each part, and every class. A refusal is what turns Add Service Reference to XmlSerializer.
    static string Generate(params string[] documents)
    {
        var set = new XmlSchemaSet();
        foreach (var schema in documents.SelectMany(each => XElement.Parse(each).DescendantsAndSelf(XName.Get("schema", XmlSchema.Namespace))))
            set.Add(XmlSchema.Read(XmlReader.Create(new StringReader(schema.ToString())), null));
        var options = new ImportOptions { ReferencedTypes = { typeof(DataSet), typeof(DataTable), typeof(KeyValuePair<,>) } };
        var importer = new XsdDataContractImporter { Options = options };
        var code = new StringWriter();
        var parts = set.Schemas(Service).Cast<XmlSchema>().Single().Items.OfType<XmlSchemaElement>().SelectMany(PartsOf);
        try
        {
            foreach (var part in parts.OrderBy(each => each.Name, StringComparer.Ordinal).ToList())
            {
                var reference = importer.GetCodeTypeReference(importer.Import(set, part), part);
                code.WriteLine($"{part.Name}: {CSharp.GetTypeOutput(reference)}, nillable: {part.IsNillable}");
            }
        }
        catch (Exception error) when (error is InvalidDataContractException || error is ArgumentException)
        {
            return $"Refused: {error.Message} {error.InnerException?.Message}";
        }
        var types = importer.CodeCompileUnit.Namespaces.Cast<CodeNamespace>().SelectMany(each => each.Types.Cast<CodeTypeDeclaration>());
        foreach (var type in types.OrderBy(each => each.Name, StringComparer.Ordinal))
        {
            // Known types come in the order of the schemas, which means nothing.
            var attributes = type.CustomAttributes.Cast<CodeAttributeDeclaration>().OrderBy(KnownTypeOf, StringComparer.Ordinal);
            type.CustomAttributes = new CodeAttributeDeclarationCollection(attributes.ToArray());
            CSharp.GenerateCodeFromType(type, code, null);
        }
        return code.ToString();
    }

    static string KnownTypeOf(CodeAttributeDeclaration attribute)
    {
        var known = attribute.Arguments.Cast<CodeAttributeArgument>().Select(each => each.Value).OfType<CodeTypeOfExpression>();
        return string.Concat(known.Select(each => CSharp.GetTypeOutput(each.Type)));
    }
}
