using System.Collections;
using System.Data;
using System.Reflection;
using System.Runtime.Serialization;

namespace Oracle;

/// <summary>Seeded random values of any contract, leaning to the extremes.</summary>
public class Samples(int seed, bool shareEverything)
{
    readonly Random random = new(seed);
    readonly List<object> made = [];

    static readonly string[] Pieces =
        ["a", "Zz", " ", "0", "1", "true", "<", "&", ">", "\"", "'", "]]>", "\r", "\n", "\r\n", "\t", "\0", "\u0001", "\u0085", "\uFEFF", "\uFFFE", "é", "日本語", "😀", "__proto__"];

    static readonly Uri[] Uris = new[] { "http://example.org/", "https://example.org:8443/a b?q=é&r=1#f", "urn:a:b", "a/b", "../x?y" }
        .Select(text => new Uri(text, UriKind.RelativeOrAbsolute)).ToArray();

    static readonly Type[] Boxed =
    [
        typeof(bool), typeof(byte), typeof(sbyte), typeof(short), typeof(ushort), typeof(int), typeof(uint), typeof(long),
        typeof(ulong), typeof(float), typeof(double), typeof(decimal), typeof(char), typeof(string), typeof(byte[]), typeof(Guid),
        typeof(Uri), typeof(DateTime), typeof(TimeSpan), typeof(DateOnly), typeof(TimeOnly), .. Catalog.KnownTypes,
    ];

    static readonly Type[] Cells =
    [
        typeof(bool), typeof(byte), typeof(sbyte), typeof(short), typeof(ushort), typeof(int), typeof(uint), typeof(long),
        typeof(ulong), typeof(float), typeof(double), typeof(decimal), typeof(string), typeof(byte[]), typeof(Guid),
        typeof(DateTime), typeof(TimeSpan), typeof(DateTimeOffset), typeof(Uri), typeof(char),
    ];

    T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
    bool OneIn(int n) => random.Next(n) == 0;
    long Bits() => BitConverter.ToInt64(Bytes(8)) >> random.Next(64);
    long Ticks() => Pick(0, DateTime.MaxValue.Ticks, random.NextInt64(DateTime.MaxValue.Ticks), ModernTicks(), ModernTicks() / 10_000 * 10_000);
    long ModernTicks() => random.NextInt64(new DateTime(1950, 1, 1).Ticks, new DateTime(2100, 1, 1).Ticks);

    // Interned, since PreserveObjectReferences goes by identity, and in JavaScript equal strings are identical.
    string Text() => string.Intern(string.Concat(Enumerable.Range(0, OneIn(40) ? 300 : random.Next(5)).Select(_ => Pick(Pieces))));

    byte[] Bytes(int count)
    {
        var bytes = new byte[count];
        random.NextBytes(bytes);
        return bytes;
    }

    public object Of(Type type, int depth = 0)
    {
        var inner = Nullable.GetUnderlyingType(type);
        if ((inner != null || !type.IsValueType) && (depth > 4 || OneIn(8))) return null;
        return Present(inner ?? type, depth);
    }

    object Present(Type type, int depth)
    {
        if (type == typeof(object)) return Present(Pick(Boxed), depth);
        if (type.IsEnum) return EnumValue(type);
        if (type == typeof(DataTable)) return Table("Lone");
        if (type == typeof(DataSet)) return seed < 0 ? Related(nested: seed == -2) : Set();
        if (Primitive(type) is { } primitive) return primitive;
        if (shareEverything || type.GetCustomAttribute<DataContractAttribute>()?.IsReference == true)
        {
            var earlier = made.Where(other => other.GetType() == type || other is not IEnumerable && type.IsInstanceOfType(other)).ToArray();
            if (earlier.Length > 0 && OneIn(3)) return Pick(earlier);
        }
        if (Describer.IsPair(type))
            return Activator.CreateInstance(type, type.GenericTypeArguments.Select(part => Of(part, depth + 1)).ToArray());
        return typeof(IEnumerable).IsAssignableFrom(type) ? Collection(type, depth) : Contract(type, depth);
    }

    object Primitive(Type type) => type.Name switch
    {
        "Boolean" => OneIn(2),
        "Byte" => Pick<byte>(0, 255, (byte)Bits()),
        "SByte" => Pick<sbyte>(0, -128, 127, (sbyte)Bits()),
        "Int16" => Pick<short>(0, short.MinValue, short.MaxValue, (short)Bits()),
        "UInt16" => Pick<ushort>(0, ushort.MaxValue, (ushort)Bits()),
        "Int32" => Pick(0, int.MinValue, int.MaxValue, (int)Bits(), (int)Bits()),
        "UInt32" => Pick(0u, uint.MaxValue, (uint)Bits()),
        "Int64" => Pick(0, long.MinValue, long.MaxValue, Bits(), Bits()),
        "UInt64" => Pick(0ul, ulong.MaxValue, (ulong)Bits()),
        "Single" => Pick(
            Pick(0, -0f, float.NaN, float.PositiveInfinity, float.NegativeInfinity, float.Epsilon, float.MinValue, float.MaxValue),
            BitConverter.ToSingle(Bytes(4)), Bits(), random.Next(10_000) / 100f, MathF.Pow(10, random.Next(-12, 12))),
        "Double" => Pick(
            Pick(0, -0d, double.NaN, double.PositiveInfinity, double.NegativeInfinity, double.Epsilon, double.MinValue, double.MaxValue),
            BitConverter.ToDouble(Bytes(8)), Bits(), random.Next(10_000) / 100d, Math.Pow(10, random.Next(-24, 24)), random.NextSingle()),
        "Decimal" => Pick(
            Pick(0m, 0.00m, decimal.MinValue, decimal.MaxValue), random.Next(-999, 999) * 0.10m,
            new decimal((int)Bits() | 1, (int)Bits(), Pick(0, (int)Bits()), OneIn(2), (byte)random.Next(29))),
        "Char" => Pick('\0', 'A', '\uFFFF', (char)Bits()),
        "String" => Text(),
        "Byte[]" => Bytes(OneIn(20) ? 1000 : random.Next(8)),
        "Guid" => Pick(Guid.Empty, new Guid(Bytes(16))),
        "Uri" => Pick(Uris),
        "DateTime" => OneIn(4) ? new DateTime(ModernTicks(), DateTimeKind.Local) : new DateTime(Ticks(), Pick(DateTimeKind.Utc, DateTimeKind.Unspecified)),
        "DateTimeOffset" => OneIn(3) ? new DateTimeOffset(Ticks(), TimeSpan.Zero) : new DateTimeOffset(ModernTicks(), TimeSpan.FromMinutes(random.Next(-840, 841))),
        // A number of milliseconds holds every tick up to 17 years, and whole milliseconds beyond.
        "TimeSpan" => Pick(TimeSpan.Zero, TimeSpan.MinValue, TimeSpan.MaxValue, new TimeSpan(Bits() >> 11), new TimeSpan(Bits() / 10_000 * 10_000)),
        "DateOnly" => DateOnly.FromDateTime(new DateTime(Ticks())),
        "TimeOnly" => TimeOnly.FromDateTime(new DateTime(Ticks())),
        _ => null,
    };

    object EnumValue(Type type)
    {
        var values = Enum.GetValues(type).Cast<object>().ToArray();
        if (!type.IsDefined(typeof(FlagsAttribute))) return Pick(values);
        return Enum.ToObject(type, values.Where(_ => OneIn(3)).Aggregate(0, (all, one) => all | Convert.ToInt32(one)));
    }

    object Collection(Type type, int depth)
    {
        var count = random.Next(4);
        if (type.IsArray)
        {
            var array = Array.CreateInstance(type.GetElementType(), count);
            for (var i = 0; i < count; i++) array.SetValue(Of(type.GetElementType(), depth + 1), i);
            made.Add(array);
            return array;
        }
        var collection = Activator.CreateInstance(type);
        made.Add(collection);
        var parts = Describer.ItemTypes(type);
        for (var i = 0; i < count; i++)
        {
            if (collection is IDictionary dictionary) dictionary[Present(parts[0], depth + 1)] = Of(parts[1], depth + 1);
            else ((IList)collection).Add(Of(parts[0], depth + 1));
        }
        return collection;
    }

    object Contract(Type declared, int depth)
    {
        var type = Pick(declared.Assembly.GetTypes().Where(other => other.IsSubclassOf(declared)).Append(declared).ToArray());
        var value = Activator.CreateInstance(type);
        if (!type.IsValueType) made.Add(value);
        foreach (var field in type.GetFields()) field.SetValue(value, Of(field.FieldType, depth + 1));
        return value;
    }

    DataSet Set()
    {
        var set = new DataSet(Pick("NewDataSet", "Stock list")) { Namespace = Pick("", "", "urn:stock") };
        for (var i = random.Next(3); i > 0; i--) set.Tables.Add(Table(Pick("Table", "Order lines ") + i));
        return set;
    }

    /// <summary>What the seeds -1 and -2 give: a DataSet with more to it than columns and rows.</summary>
    static DataSet Related(bool nested)
    {
        var set = new DataSet("Shop");
        var (orders, lines) = (set.Tables.Add("Orders"), set.Tables.Add("Lines"));
        orders.PrimaryKey = [orders.Columns.Add("Id", typeof(int))];
        orders.Columns.Add("Code").MaxLength = 5;
        orders.Columns["Code"].DefaultValue = "new";
        lines.Columns.Add("Order", typeof(int)).ColumnMapping = nested ? MappingType.Hidden : MappingType.Element;
        lines.Columns.Add("Count", typeof(short)).ColumnMapping = nested ? MappingType.Attribute : MappingType.Element;
        set.Relations.Add("Has", orders.Columns["Id"], lines.Columns["Order"]).Nested = nested;
        orders.Rows.Add(1);
        lines.Rows.Add(1, 3);
        return set;
    }

    DataTable Table(string name)
    {
        var table = new DataTable(name);
        var id = table.Columns.Add("Id", typeof(int));
        if (OneIn(2)) table.PrimaryKey = [id];
        for (var i = random.Next(6); i > 0; i--) table.Columns.Add(Pick("Column", "Unit Price ", "__proto__", "é#") + i, Pick(Cells));
        object Cell(DataColumn column) => column.DataType.Name switch
        {
            "DateTime" => new DateTime(ModernTicks()),
            "Uri" => Uris[0],
            "Byte[]" => Bytes(random.Next(1, 8)), // A DataSet reads an empty one as DBNull.
            "Char" => Pick('A', 'é', '<'),
            _ => Present(column.DataType, 0),
        };
        object[] Row(int key) => [key, .. table.Columns.Cast<DataColumn>().Skip(1).Select(column => OneIn(4) ? DBNull.Value : Cell(column))];
        for (var i = random.Next(6); i > 0; i--)
        {
            var row = table.Rows.Add(Row(i));
            var state = random.Next(4);
            if (state > 0) row.AcceptChanges();
            if (state == 2) row.ItemArray = Row(i);
            if (state == 3) row.Delete();
            else if (OneIn(6)) row.RowError = "check <me>";
        }
        return table;
    }
}
