// Answers one line of JSON with another. `make` writes random values with DataContractJsonSerializer; `echo` reads
// documents with it and writes them again. Given an address, it is a client instead.
using System.Runtime.Serialization.Json;
using System.Text;
using System.Text.Json;
using Oracle;

if (args is [var address])
{
    await ShopClient.Run(address);
    return;
}

var options = new JsonSerializerOptions(JsonSerializerDefaults.Web) { MaxDepth = 512 };
Console.WriteLine("ready");
while (Console.ReadLine() is { } line)
{
    var ask = JsonSerializer.Deserialize<Question>(line, options);
    var type = Catalog.Types[ask.Type];
    var serializer = new DataContractJsonSerializer(type, Catalog.KnownTypes);

    Answer Tell(Func<object> get)
    {
        try
        {
            var value = get();
            var stream = new MemoryStream();
            serializer.WriteObject(stream, value);
            return new(new Describer(false).Of(value, type), Encoding.UTF8.GetString(stream.ToArray()), null);
        }
        catch (Exception error)
        {
            return new(null, null, error.Message);
        }
    }

    var answers = ask.Echo?.Select(json => Tell(() => serializer.ReadObject(new MemoryStream(Encoding.UTF8.GetBytes(json)))))
        ?? ask.Make.Select(seed => Tell(() => new Samples(seed, false).Of(type)));
    Console.WriteLine(JsonSerializer.Serialize(answers, options));
}

record Question(string Type, int[] Make, string[] Echo);

record Answer(object Value, string Json, string Error);
