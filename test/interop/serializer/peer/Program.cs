// Answers one line of JSON with another. `make` writes random values; `echo` reads documents and writes them again;
// `call` calls a host.
using System.Text.Json;
using Oracle;

var json = new JsonSerializerOptions(JsonSerializerDefaults.Web) { MaxDepth = 512 };
Console.WriteLine("ready");
while (Console.ReadLine() is { } line)
{
    var ask = JsonSerializer.Deserialize<Question>(line, json);
    if (ask.Call is [var use, var envelope, var address])
    {
        Console.WriteLine(Oracle.Rpc.Client.Call(use, envelope, address).ToJsonString());
        continue;
    }
    if (ask.Type == "Parcel")
    {
        Console.WriteLine(JsonSerializer.Serialize(Oracle.Custom.Parcels.Echo(ask.Encoding, ask.Echo?[0]), json));
        continue;
    }
    var isShape = ask.Type == "Invoice";
    var type = isShape ? null : Catalog.Types[ask.Type];
    var serializer = isShape ? Oracle.Shapes.StrictXmlSerializer.ForInvoice : Catalog.Serializer(type, ask.Preserve);

    Answer Tell(object value, byte[] received)
    {
        var described = isShape ? null : new Describer(ask.Preserve).Of(value, type);
        var bytes = Wire.Write(ask.Encoding, writer => serializer.WriteObject(writer, value));
        return new(described, bytes, Wire.Infoset(ask.Encoding, bytes), received == null ? null : Wire.Infoset(ask.Encoding, received), null);
    }

    Answer Echo(byte[] bytes)
    {
        try
        {
            return Tell(serializer.ReadObject(Wire.Reader(ask.Encoding, bytes)), bytes);
        }
        catch (Exception error)
        {
            return new(null, null, null, null, error.ToString());
        }
    }

    var answers = ask.Echo?.Select(Echo) ?? ask.Make.Select(seed => Tell(new Samples(seed, ask.Preserve).Of(type), null));
    Console.WriteLine(JsonSerializer.Serialize(answers, json));
}

record Question(string Type, string Encoding, bool Preserve, int[] Make, byte[][] Echo, string[] Call);

record Answer(object Value, byte[] Bytes, string Infoset, string ReceivedInfoset, string Error);
