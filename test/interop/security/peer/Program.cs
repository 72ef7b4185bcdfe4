// Microsoft's side of every security mode. Each line of input is one JSON command; each line of output is
// { result } or { error }.
using System.Text.Json;
using System.Text.Json.Serialization;

if (args.Contains("managed-ntlm")) AppContext.SetSwitch("System.Net.Security.UseManagedNtlm", true);
var json = new JsonSerializerOptions(JsonSerializerDefaults.Web) { Converters = { new JsonStringEnumConverter() } };

Console.WriteLine("ready");
while (Console.ReadLine() is { } line)
{
    object answer;
    try
    {
        var command = JsonSerializer.Deserialize<Command>(line, json);
        answer = new
        {
            result = command switch
            {
                { Call: { } call } => WcfClient.Run(call),
                { TcpFront: { } front } => TcpFront.Start(front),
                { WebFront: { } front } => await WebFront.Start(front),
                _ => (object)Callers.Last,
            },
        };
    }
    catch (Exception error)
    {
        var causes = new List<string>();
        for (var cause = error; cause != null; cause = cause.InnerException) causes.Add($"{cause.GetType().Name}: {cause.Message}");
        answer = new { error = string.Join(" <- ", causes) };
    }
    Console.WriteLine(JsonSerializer.Serialize(answer, json));
}

/// <summary>A command with none of the three asks who last passed a front.</summary>
record Command(WcfClient.Call Call, TcpFront.Options TcpFront, WebFront.Options WebFront);

static class Callers
{
    public static volatile string Last;
}

record Pem(string Cert, string Key)
{
    public System.Security.Cryptography.X509Certificates.X509Certificate2 Load() =>
        System.Security.Cryptography.X509Certificates.X509Certificate2.CreateFromPem(Cert, Key);
}
