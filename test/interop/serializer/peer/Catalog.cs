using System.Collections.Concurrent;
using System.Data;
using System.Runtime.Serialization;
using System.Xml;

namespace Oracle;

/// <summary>The types that the suite may ask for by name.</summary>
public static class Catalog
{
    /// <summary>As if from ServiceKnownType.</summary>
    public static readonly Type[] KnownTypes =
    [
        typeof(PromoVoucher), typeof(GiftVoucher), typeof(Line), typeof(Status), typeof(Page<Line>), typeof(Both<int, string[]>),
        typeof(int[]), typeof(Dictionary<string, Line>), typeof(DateTimeOffset),
    ];

    public static readonly Dictionary<string, Type> Types = new Type[]
    {
        typeof(Primitives), typeof(Sparse), typeof(Ordered), typeof(Payment), typeof(Collections), typeof(Tree), typeof(Person),
        typeof(Bag), typeof(Figure), typeof(Report), typeof(Newer), typeof(Unusual), typeof(DataSet), typeof(DataTable),
        typeof(string), typeof(Handling), typeof(DateTime), typeof(DateTimeOffset), typeof(byte[]),
        typeof(bool[]), typeof(short[]), typeof(int[]), typeof(long[]), typeof(ulong[]), typeof(float[]), typeof(double[]),
        typeof(decimal[]), typeof(DateTime[]), typeof(TimeSpan[]), typeof(Guid[]), typeof(string[]), typeof(object[]),
        typeof(Payment[]), typeof(Person[]), typeof(Page<int?>), typeof(Page<Page<Line>>), typeof(Both<Status, Guid>),
    }.ToDictionary(type => type.ToString().Replace("Oracle.", "").Replace("System.", ""));

    static readonly ConcurrentDictionary<Type, string> names = new();

    public static string ContractName(Type type) => names.GetOrAdd(type, _ =>
    {
        var name = new XsdDataContractExporter().GetSchemaTypeName(type);
        return $"{{{name.Namespace}}}{name.Name}";
    });

    public static XmlObjectSerializer Serializer(Type type, bool preserve)
    {
        var strings = new XmlDictionary();
        return new DataContractSerializer(type, new DataContractSerializerSettings
        {
            RootName = strings.Add("value"),
            RootNamespace = strings.Add("urn:root"),
            KnownTypes = KnownTypes,
            PreserveObjectReferences = preserve,
        });
    }
}
