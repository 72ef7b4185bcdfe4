// Sends JSON bodies to the host of test/rest/shop.js, and prints a line for each answer.
using System.Runtime.Serialization;
using System.Runtime.Serialization.Json;

static class ShopClient
{
    [DataContract]
    class NoteRequest { [DataMember] public string note; }

    [DataContract]
    class NoteReply { [DataMember] public string NoteResult; }

    [DataContract]
    class SoldOut { [DataMember] public string Sku; }

    public static async Task Run(string address)
    {
        using var http = new HttpClient(new HttpClientHandler { UseProxy = false });

        async Task<(int Status, T Value)> Send<T>(HttpMethod method, string path, object value)
        {
            var body = new MemoryStream();
            new DataContractJsonSerializer(value.GetType()).WriteObject(body, value);
            var content = new ByteArrayContent(body.ToArray()) { Headers = { ContentType = new("application/json") } };
            using var response = await http.SendAsync(new(method, address + path) { Content = content });
            var reply = new DataContractJsonSerializer(typeof(T)).ReadObject(await response.Content.ReadAsStreamAsync());
            return ((int)response.StatusCode, (T)reply);
        }

        var order = new Shop.Order
        {
            Id = 9007199254740993,
            Placed = DateTime.UnixEpoch.AddSeconds(1700000000),
            Status = Shop.Status.Shipped,
            Note = "a/b",
            Paid = new Shop.Card { Amount = 1.50m, Last4 = "1234" },
            Lines = new() { ["__proto__"] = 2 },
        };
        var (status, echo) = await Send<Shop.Order>(HttpMethod.Post, "/orders", order);
        var card = (Shop.Card)echo.Paid;
        Console.WriteLine($"{status} {echo.Id} {echo.Placed:O} {echo.Status} {echo.Note} {card.Amount} {card.Last4} {echo.Lines["__proto__"]}");

        var noted = await Send<NoteReply>(HttpMethod.Put, "/orders/7", new NoteRequest { note = "\"é\U0001F600\"" });
        Console.WriteLine($"{noted.Status} {noted.Value.NoteResult}");

        order.Note = "rare";
        var fault = await Send<SoldOut>(HttpMethod.Post, "/orders", order);
        Console.WriteLine($"{fault.Status} {fault.Value.Sku}");
    }
}
