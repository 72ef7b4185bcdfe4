// XmlSerializer's shapes. ../shapes.js declares the same ones as descriptors.
using System.Xml;
using System.Xml.Serialization;

namespace Oracle.Shapes;

[XmlType(Namespace = "urn:shapes")]
public class Invoice
{
    [XmlAttribute("id")] public int Id;
    [XmlAttribute] public string Note;
    [XmlAttribute(Namespace = "urn:audit", Form = System.Xml.Schema.XmlSchemaForm.Qualified)] public DateTime Stamp;
    [XmlAttribute] public double[] Rates;
    [XmlAttribute] public Colour Colour;
    [XmlAttribute] public Sides Sides;
    [XmlAttribute] public XmlQualifiedName Kind;
    [XmlAttribute] public Guid Key;
    [XmlAnyAttribute] public XmlAttribute[] Others;

    public string Title;
    [XmlElement(IsNullable = true)] public long? Count;
    [XmlElement(DataType = "date")] public DateTime Due;
    [XmlElement(DataType = "hexBinary")] public byte[] Hash;
    [XmlElement("Item")] public List<Money> Items;
    [XmlElement("Score")] public List<float> Scores;
    [XmlArray, XmlArrayItem("Tag")] public string[] Tags;
    [XmlElement(Form = System.Xml.Schema.XmlSchemaForm.Unqualified)] public Shape Shape;
    [XmlElement("Cash", typeof(Money)), XmlElement("Account", typeof(int))] public object Payment;
    [XmlElement("Circle", typeof(Circle)), XmlElement("Word", typeof(string))] public List<object> Steps;
    public object Extra;
    public XmlQualifiedName Code;
    public Nameless Nameless;
    [XmlAnyElement] public XmlElement[] Rest;
}

[XmlType(Namespace = "urn:shapes")]
public enum Colour { Red, [XmlEnum("light blue")] Blue }

[Flags, XmlType(Namespace = "urn:shapes")]
public enum Sides { Left = 1, Right = 2, [XmlEnum("up")] Top = 4 }

[XmlType(Namespace = "urn:shapes")]
public class Money { [XmlAttribute] public string Currency; [XmlText] public decimal Amount; }

[XmlType(Namespace = "urn:shapes"), XmlInclude(typeof(Circle)), XmlInclude(typeof(Group))]
public abstract class Shape { [XmlAttribute] public bool Filled; public byte Layer; }

[XmlType(Namespace = "urn:round")]
public class Circle : Shape { public double Radius; }

[XmlType(Namespace = "urn:shapes")]
public class Group : Shape { [XmlElement("Part", IsNullable = true)] public List<Shape> Parts; }

[XmlType(Namespace = ""), XmlInclude(typeof(NamelessChild))]
public class Nameless { public short Size; }

[XmlType(Namespace = "")]
public class NamelessChild : Nameless { public char Letter; }

/// <summary>XmlSerializer in the clothes of a DataContractSerializer, except that it refuses what it does not know.</summary>
public class StrictXmlSerializer : System.Runtime.Serialization.XmlObjectSerializer
{
    public static readonly StrictXmlSerializer ForInvoice = new();
    readonly XmlSerializer serializer = new(typeof(Invoice), new XmlRootAttribute("value") { Namespace = "urn:root" });

    StrictXmlSerializer() => serializer.UnknownElement += (_, node) => throw new XmlException($"Unknown: {node.Element.Name}");

    public override void WriteObject(XmlDictionaryWriter writer, object graph) => serializer.Serialize(writer, graph);
    public override object ReadObject(XmlDictionaryReader reader, bool verifyObjectName) => serializer.Deserialize(reader);
    public override bool IsStartObject(XmlDictionaryReader reader) => true;
    public override void WriteStartObject(XmlDictionaryWriter writer, object graph) => throw new NotSupportedException();
    public override void WriteObjectContent(XmlDictionaryWriter writer, object graph) => throw new NotSupportedException();
    public override void WriteEndObject(XmlDictionaryWriter writer) => throw new NotSupportedException();
}
