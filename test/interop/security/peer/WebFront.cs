using System.Net;
using System.Net.WebSockets;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.Negotiate;

/// <summary>Kestrel with Negotiate authentication. It passes requests and WebSockets on to an unsecured host.</summary>
static class WebFront
{
    public record Options(int BackPort, Pem Certificate);

    static readonly HttpClient http = new(new SocketsHttpHandler { UseProxy = false });

    public static async Task<int> Start(Options options)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listen =>
        {
            if (options.Certificate != null) listen.UseHttps(options.Certificate.Load());
        }));
        builder.Services.AddRouting().AddAuthentication(NegotiateDefaults.AuthenticationScheme).AddNegotiate();
        var app = builder.Build();
        app.UseAuthentication();
        app.UseWebSockets();
        app.Run(context =>
        {
            if (context.User.Identity is not { IsAuthenticated: true } identity) return context.ChallengeAsync();
            Callers.Last = $"{identity.AuthenticationType} {identity.Name.TrimEnd('\0')}";
            var back = $"://127.0.0.1:{options.BackPort}{context.Request.Path}";
            return context.WebSockets.IsWebSocketRequest ? PassSocket(context, $"ws{back}") : PassRequest(context, $"http{back}");
        });
        await app.StartAsync();
        return new Uri(app.Urls.Single()).Port;
    }

    static async Task PassRequest(HttpContext context, string back)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, back) { Content = new StreamContent(context.Request.Body) };
        request.Content.Headers.Add("Content-Type", context.Request.ContentType);
        request.Headers.Add("SOAPAction", context.Request.Headers["SOAPAction"].ToString());
        using var response = await http.SendAsync(request);
        context.Response.StatusCode = (int)response.StatusCode;
        context.Response.ContentType = response.Content.Headers.ContentType?.ToString();
        await response.Content.CopyToAsync(context.Response.Body);
    }

    static async Task PassSocket(HttpContext context, string back)
    {
        using var inner = new ClientWebSocket { Options = { Proxy = null } };
        inner.Options.AddSubProtocol("soap");
        foreach (var name in new[] { "soap-content-type", "microsoft-binary-transfer-mode" }) inner.Options.SetRequestHeader(name, context.Request.Headers[name]);
        await inner.ConnectAsync(new Uri(back), default);
        using var outer = await context.WebSockets.AcceptWebSocketAsync("soap");
        await Task.WhenAll(Pump(outer, inner), Pump(inner, outer));
    }

    static async Task Pump(WebSocket from, WebSocket to)
    {
        var buffer = new byte[65536];
        while (await from.ReceiveAsync(buffer, default) is { MessageType: not WebSocketMessageType.Close } piece)
        {
            await to.SendAsync(buffer.AsMemory(0, piece.Count), piece.MessageType, piece.EndOfMessage, default);
        }
        await to.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, default);
    }
}
