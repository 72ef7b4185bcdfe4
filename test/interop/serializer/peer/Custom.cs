#pragma warning disable SYSLIB0050, SYSLIB0051, CS0672
using System.Runtime.Serialization;
using System.Text;
using System.Xml;
using System.Xml.Schema;

namespace Oracle.Custom;

[Serializable]
public class Money : ISerializable
{
    readonly decimal amount = 1.5m;
    readonly string currency = "EUR";

    public Money() { }

    protected Money(SerializationInfo info, StreamingContext context) =>
        (amount, currency) = (info.GetDecimal("amount"), info.GetString("the currency"));

    public void GetObjectData(SerializationInfo info, StreamingContext context)
    {
        info.AddValue("amount", amount);
        info.AddValue("the currency", currency);
    }
}

[Serializable]
public class StockException : Exception
{
    readonly long sku = 7;

    public StockException(string message, Exception inner) : base(message, inner) { }

    protected StockException(SerializationInfo info, StreamingContext context) : base(info, context) => sku = info.GetInt64("Sku");

    public override void GetObjectData(SerializationInfo info, StreamingContext context)
    {
        base.GetObjectData(info, context);
        info.AddValue("Sku", sku);
    }
}

[DataContract]
public class Employee;

[DataContract]
public class Manager : Employee
{
    [DataMember] public int Office = 4;
}

[DataContract]
public class Parcel
{
    [DataMember] public Exception Error = new StockException("Sold out", new ArgumentException("Too many", "count"));
    [DataMember] public Employee Owner = new Manager();
    [DataMember] public Money Price = new();
}

/// <summary>Gives a manager another name on the wire.</summary>
class Resolver : DataContractResolver
{
    public override Type ResolveName(string name, string ns, Type declared, DataContractResolver known) =>
        (name, ns) == ("Boss", "urn:staff") ? typeof(Manager) : known.ResolveName(name, ns, declared, null);

    public override bool TryResolveType(Type type, Type declared, DataContractResolver known, out XmlDictionaryString name, out XmlDictionaryString ns)
    {
        if (type != typeof(Manager)) return known.TryResolveType(type, declared, null, out name, out ns);
        var strings = new XmlDictionary();
        (name, ns) = (strings.Add("Boss"), strings.Add("urn:staff"));
        return true;
    }
}

/// <summary>Types that choose their own form: ISerializable classes, and one that a resolver names.</summary>
public static class Parcels
{
    static readonly Type[] Known = [typeof(StockException), typeof(ArgumentException)];

    /// <summary>Writes a new parcel, or the one that a document holds.</summary>
    public static object Echo(string encoding, byte[] bytes)
    {
        var strings = new XmlDictionary();
        var serializer = new DataContractSerializer(typeof(Parcel), new DataContractSerializerSettings
        {
            RootName = strings.Add("value"),
            RootNamespace = strings.Add("urn:root"),
            KnownTypes = Known,
            DataContractResolver = new Resolver(),
        });
        var parcel = bytes == null ? new Parcel() : (Parcel)serializer.ReadObject(Wire.Reader(encoding, bytes));
        var written = Wire.Write(encoding, writer => serializer.WriteObject(writer, parcel));
        var received = bytes == null ? null : Wire.Infoset(encoding, bytes);
        return new { bytes = written, infoset = Wire.Infoset(encoding, written), received, error = parcel.Error.ToString(), schemas = Schemas() };
    }

    static IEnumerable<string> Schemas()
    {
        var exporter = new XsdDataContractExporter();
        exporter.Export([typeof(Parcel), .. Known]);
        foreach (XmlSchema schema in exporter.Schemas.Schemas())
        {
            if (schema.TargetNamespace == XmlSchema.Namespace) continue;
            var text = new StringBuilder();
            using (var writer = XmlWriter.Create(text, new() { OmitXmlDeclaration = true })) schema.Write(writer);
            yield return text.ToString();
        }
    }
}
