using System.Collections;
using System.Data;
using System.Globalization;
using System.Reflection;
using System.Runtime.Serialization;
using System.Text.Json.Nodes;
using System.Xml;
using System.Xml.Linq;

namespace Oracle;

/// <summary>Says what a value is, as JSON and without any serializer, so that an error made in both directions shows.</summary>
public class Describer(bool shareEverything)
{
    readonly Dictionary<object, int> ids = new(ReferenceEqualityComparer.Instance);

    public static bool IsPair(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(KeyValuePair<,>);

    public static Type[] ItemTypes(Type type) =>
        type.IsArray ? [type.GetElementType()] : type.IsGenericType ? type.GenericTypeArguments : ItemTypes(type.BaseType);

    public JsonNode Of(object value, Type declared)
    {
        if (value == null || value is DBNull) return null;
        var type = value.GetType();
        if (type == (Nullable.GetUnderlyingType(declared) ?? declared)) return Tracked(value, type);
        return new JsonObject { ["$type"] = Catalog.ContractName(type), ["$value"] = Tracked(value, type) };
    }

    JsonNode Tracked(object value, Type type)
    {
        var shared = type.GetCustomAttribute<DataContractAttribute>()?.IsReference == true
            || shareEverything && !type.IsValueType && value is not (string or Uri or byte[] or Array { Length: 0 });
        if (!shared) return Content(value, type);
        if (ids.TryGetValue(value, out var id)) return new JsonObject { ["$ref"] = id };
        return new JsonObject { ["$id"] = ids[value] = ids.Count, ["$value"] = Content(value, type) };
    }

    JsonNode Content(object value, Type type) => value switch
    {
        bool flag => flag,
        // Binary XML has no negative zero.
        float or double => (Convert.ToDouble(value) + 0.0).ToString("R", CultureInfo.InvariantCulture),
        char code => (int)code,
        byte[] bytes => Convert.ToBase64String(bytes),
        Uri uri => uri.GetComponents(UriComponents.SerializationInfoString, UriFormat.UriEscaped),
        DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("O", null),
        TimeSpan span => span.Ticks.ToString(),
        XmlElement or XElement or XmlQualifiedName => value is XmlElement element ? element.OuterXml : value.ToString(),
        Enum => Convert.ToInt32(value),
        string or Guid or IConvertible => Convert.ToString(value, CultureInfo.InvariantCulture),
        DataSet set => new JsonObject { ["name"] = set.DataSetName, ["namespace"] = set.Namespace, ["tables"] = List(set.Tables.Cast<DataTable>().Select(Table)) },
        DataTable table => Table(table),
        IDictionary map => List(map.Keys.Cast<object>().Select(key => Pair(key, map[key], ItemTypes(type)))),
        IEnumerable items => List(items.Cast<object>().Select(item => Of(item, ItemTypes(type)[0]))),
        _ when IsPair(type) => Pair(type.GetProperty("Key").GetValue(value), type.GetProperty("Value").GetValue(value), type.GenericTypeArguments),
        _ => new JsonObject(type.GetFields().Select(field => KeyValuePair.Create(field.Name, Of(field.GetValue(value), field.FieldType)))),
    };

    static JsonArray List(IEnumerable<JsonNode> items) => new(items.ToArray());
    JsonNode Pair(object key, object value, Type[] types) => new JsonArray(Of(key, types[0]), Of(value, types[1]));

    // A DataSet takes a time with no zone to be local, and sends it with the offset.
    JsonNode Cell(object value, DataColumn column) =>
        Of(value is DateTime time ? DateTime.SpecifyKind(time, DateTimeKind.Local) : value, column.DataType);

    JsonNode Table(DataTable table)
    {
        var columns = table.Columns.Cast<DataColumn>().ToArray();
        JsonNode Cells(DataRow row, DataRowVersion version) => List(columns.Select(column => Cell(row[column, version], column)));
        return new JsonObject
        {
            ["name"] = table.TableName,
            ["primaryKey"] = List(table.PrimaryKey.Select(column => (JsonNode)column.ColumnName)),
            ["columns"] = List(columns.Select(column => new JsonArray(column.ColumnName, Catalog.ContractName(column.DataType), column.AllowDBNull))),
            ["rows"] = List(table.Rows.Cast<DataRow>().Select(row => new JsonObject
            {
                ["state"] = row.RowState.ToString(),
                ["current"] = row.RowState == DataRowState.Deleted ? null : Cells(row, DataRowVersion.Current),
                ["original"] = row.RowState is DataRowState.Deleted or DataRowState.Modified ? Cells(row, DataRowVersion.Original) : null,
                ["error"] = row.RowError,
            })),
        };
    }
}
