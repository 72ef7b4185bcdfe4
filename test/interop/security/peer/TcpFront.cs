using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Principal;

/// <summary>
/// Does the stream upgrade of net.tcp with .NET's own NegotiateStream or SslStream, as a WCF host does, and passes the
/// plain bytes on to an unsecured host.
/// </summary>
static class TcpFront
{
    public record Options(int BackPort, ProtectionLevel? ProtectionLevel, Pem Certificate, bool DemandsCertificate, SslProtocols Protocols);

    public static int Start(Options options)
    {
        var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        _ = Task.Run(async () =>
        {
            while (true) _ = Serve(await listener.AcceptTcpClientAsync(), options);
        });
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    static async Task Serve(TcpClient client, Options options)
    {
        using var _ = client;
        using var back = new TcpClient();
        var raw = client.GetStream();
        async Task<byte[]> Read(int count)
        {
            var bytes = new byte[count];
            await raw.ReadExactlyAsync(bytes);
            return bytes;
        }

        // Version, mode and the head of a short via; the via and a known encoding; then the upgrade request.
        var head = await Read(7);
        byte[] preamble = [.. head, .. await Read(head[6] + 2)];
        await Read((await Read(2))[1]);
        await raw.WriteAsync(new byte[] { 0x0A });
        try
        {
            var secured = await Upgrade(raw, options);
            await back.ConnectAsync(IPAddress.Loopback, options.BackPort);
            await back.GetStream().WriteAsync(preamble);
            await Task.WhenAny(secured.CopyToAsync(back.GetStream()), back.GetStream().CopyToAsync(secured));
        }
        catch (AuthenticationException)
        {
            // Closing at once could lose the error frame.
            client.Client.Shutdown(SocketShutdown.Send);
            await raw.CopyToAsync(Stream.Null);
        }
    }

    static async Task<Stream> Upgrade(Stream raw, Options options)
    {
        if (options.ProtectionLevel is { } level)
        {
            var negotiate = new NegotiateStream(raw, leaveInnerStreamOpen: true);
            await negotiate.AuthenticateAsServerAsync(CredentialCache.DefaultNetworkCredentials, level, TokenImpersonationLevel.Identification);
            var protection = negotiate.IsEncrypted ? "encryptAndSign" : negotiate.IsSigned ? "sign" : "none";
            Callers.Last = $"{negotiate.RemoteIdentity.AuthenticationType} {negotiate.RemoteIdentity.Name.TrimEnd('\0')} {protection}";
            return negotiate;
        }
        var tls = new SslStream(raw, leaveInnerStreamOpen: true);
        await tls.AuthenticateAsServerAsync(options.Certificate.Load(), options.DemandsCertificate, options.Protocols, checkCertificateRevocation: false);
        Callers.Last = $"{tls.SslProtocol} {tls.RemoteCertificate?.Subject}".Trim();
        return tls;
    }
}
