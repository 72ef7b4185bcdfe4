using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Interop;

/// <summary>Values cross to the tests as JSON, which owes nothing to the XML under test.</summary>
static class Json
{
    static readonly JsonSerializerOptions options = new()
    {
        IncludeFields = true,
        PropertyNameCaseInsensitive = true,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        Converters = { new JsonStringEnumConverter(), new AsText<long>(), new AsText<ulong>(), new AsText<decimal>() },
    };

    public static T Read<T>(string text) => JsonSerializer.Deserialize<T>(text, options);

    public static string Write(object value) => JsonSerializer.Serialize(value, options);

    public static object Invoke(object target, MethodInfo method, JsonElement[] args)
    {
        var values = method.GetParameters().Select((parameter, i) => args[i].Deserialize(parameter.ParameterType, options));
        return method.Invoke(target, BindingFlags.DoNotWrapExceptions, null, values.ToArray(), null);
    }

    /// <summary>For numbers that JavaScript's would round.</summary>
    class AsText<T> : JsonConverter<T> where T : IParsable<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions _) => T.Parse(reader.GetString(), null);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions _) => writer.WriteStringValue(value.ToString());
    }
}
