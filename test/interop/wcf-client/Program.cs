// Microsoft's WCF client by remote control, so that the tests can be written in one place. Each line of input is
// { channel, method, args } for a public method of RemoteChannel; each line of output is { result } or { error }.
using System.ServiceModel;
using System.Text.Json;
using Interop;

var channels = new Dictionary<int, RemoteChannel>();
Console.WriteLine("ready");
while (Console.ReadLine() is { } line)
{
    var command = Json.Read<Command>(line);
    object answer;
    try
    {
        if (!channels.TryGetValue(command.Channel, out var channel)) channels[command.Channel] = channel = new RemoteChannel();
        answer = new { result = Json.Invoke(channel, typeof(RemoteChannel).GetMethod(command.Method), command.Args) };
    }
    catch (Exception error)
    {
        answer = new { error = Describe(error) };
    }
    Console.WriteLine(Json.Write(answer));
}

static object Describe(Exception error)
{
    var type = error.GetType();
    var fault = error as FaultException;
    var codes = new List<string>();
    for (var code = fault?.Code; code != null; code = code.SubCode) codes.Add(code.Name);
    return new
    {
        exception = type.IsGenericType ? $"FaultException<{type.GenericTypeArguments[0].Name}>" : type.Name,
        message = error.Message,
        inner = error.InnerException?.GetType().Name,
        codes,
        detail = type.GetProperty("Detail")?.GetValue(error),
    };
}

record Command(int Channel, string Method, JsonElement[] Args);
