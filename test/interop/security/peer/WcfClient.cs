using System.Net;
using System.Net.Security;
using System.Reflection;
using System.Security.Cryptography.X509Certificates;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.ServiceModel.Security;

[ServiceContract(Name = "Probe", Namespace = "urn:security")]
public interface IProbe
{
    [OperationContract] string WhoAmI();
    [OperationContract] string Echo(string text);
    [OperationContract] string Forbidden();
}

[ServiceContract(Name = "Caller", Namespace = "urn:security", CallbackContract = typeof(IGreeter))]
public interface ICaller
{
    [OperationContract] string CallBack();
}

[ServiceContract(Name = "Cart", Namespace = "urn:security", SessionMode = SessionMode.Required)]
public interface ICart
{
    [OperationContract] int Add(int amount);
}

public interface IGreeter
{
    [OperationContract] string Greet(string name);
}

[CallbackBehavior(ConcurrencyMode = ConcurrencyMode.Multiple, UseSynchronizationContext = false)]
class Greeter : IGreeter
{
    public string Greet(string name) => $"Hello, {name}";
}

/// <summary>Microsoft's client. It takes the security option of our bindings, and sets what that stands for in .NET.</summary>
static class WcfClient
{
    public record Security(
        string Mode, string ClientCredential, ProtectionLevel? ProtectionLevel, bool? EstablishSecurityContext,
        string TrustVersion, bool? IncludeTimestamp, string AlgorithmSuite);

    public record Credentials(string UserName, string Password, string Domain);

    public record Call(
        string Binding, Security Security, TransferMode TransferMode, string Address, Credentials Credentials,
        Pem Certificate, string Dns, int RenewAfterMs, string Operation);

    /// <summary>Opens a channel, makes the calls and closes it in order.</summary>
    public static string Run(Call call)
    {
        var binding = BindingOf(call);
        var uri = new Uri(call.Address.Replace("wss:", "https:").Replace("ws:", "http:"));
        var address = call.Dns == null ? new EndpointAddress(uri) : new EndpointAddress(uri, new DnsEndpointIdentity(call.Dns));
        if (call.Operation == "CallBack")
        {
            var duplex = new DuplexChannelFactory<ICaller>(new InstanceContext(new Greeter()), binding, address);
            return Use(duplex, call, channel => channel.CallBack());
        }
        if (call.Operation == "Add")
        {
            var carts = new ChannelFactory<ICart>(binding, address);
            return Use(carts, call, first =>
            {
                var second = carts.CreateChannel();
                int[] totals = [first.Add(10), second.Add(1), first.Add(5), second.Add(2)];
                ((IClientChannel)second).Close();
                return string.Join(",", totals);
            });
        }
        return Use(new ChannelFactory<IProbe>(binding, address), call, channel =>
        {
            if (call.Operation == "Forbidden") return channel.Forbidden();
            // More than one NegotiateStream frame or TLS record.
            var text = new string('é', 70_000);
            if (channel.Echo(text) != text) throw new InvalidDataException("The echo differs.");
            for (var round = 0; round < 2 && call.RenewAfterMs > 0; round++)
            {
                Thread.Sleep(call.RenewAfterMs + 50);
                channel.WhoAmI();
            }
            return channel.WhoAmI();
        });
    }

    static string Use<T>(ChannelFactory<T> factory, Call call, Func<T, string> work)
    {
        if (call.Credentials is var (userName, password, domain))
        {
            factory.Credentials.Windows.ClientCredential = new NetworkCredential(userName, password, domain);
            // Digest sends the name alone, and WCF takes the domain out of a name unless there is one beside it.
            factory.Credentials.HttpDigest.ClientCredential = new NetworkCredential(domain == null ? userName : $"{domain}\\{userName}", password, domain);
            factory.Credentials.UserName.UserName = userName;
            factory.Credentials.UserName.Password = password;
        }
        factory.Credentials.ClientCertificate.Certificate = call.Certificate?.Load();
        factory.Credentials.ServiceCertificate.Authentication.RevocationMode = X509RevocationMode.NoCheck;
        try
        {
            // On net.tcp a second channel first tries the socket that the first one left in the pool.
            string result = null;
            for (var left = call.Binding == "netTcp" && call.RenewAfterMs == 0 ? 2 : 1; left > 0; left--)
            {
                var channel = factory.CreateChannel();
                result = work(channel);
                ((IClientChannel)channel).Close();
            }
            factory.Close();
            return result;
        }
        finally
        {
            factory.Abort();
        }
    }

    static Binding BindingOf(Call call)
    {
        var security = call.Security;
        T Mode<T>() where T : struct => Enum.Parse<T>(security.Mode, ignoreCase: true);
        T Credential<T>() where T : struct => Enum.TryParse<T>(security.ClientCredential, ignoreCase: true, out var value) ? value : default;

        var inMessage = security.Mode == "transportWithMessageCredential";
        var messageCredential = inMessage ? Credential<MessageCredentialType>() : MessageCredentialType.UserName;

        Binding standard;
        switch (call.Binding)
        {
            case "basicHttp":
                var basic = new BasicHttpBinding(Mode<BasicHttpSecurityMode>()) { TransferMode = call.TransferMode };
                basic.Security.Transport.ClientCredentialType = inMessage ? default : Credential<HttpClientCredentialType>();
                if (inMessage) basic.Security.Message.ClientCredentialType = Credential<BasicHttpMessageCredentialType>();
                standard = basic;
                break;
            case "webSocket":
                var net = new NetHttpBinding(Mode<BasicHttpSecurityMode>());
                net.WebSocketSettings.TransportUsage = WebSocketTransportUsage.Always;
                net.Security.Transport.ClientCredentialType = Credential<HttpClientCredentialType>();
                standard = net;
                break;
            case "wsHttp":
                var ws = security.TrustVersion == "1.3" ? new WS2007HttpBinding(Mode<SecurityMode>()) : new WSHttpBinding(Mode<SecurityMode>());
                ws.Security.Transport.ClientCredentialType = inMessage ? default : Credential<HttpClientCredentialType>();
                ws.Security.Message.ClientCredentialType = messageCredential;
                ws.Security.Message.EstablishSecurityContext = security.EstablishSecurityContext ?? true;
                if (security.AlgorithmSuite == "basic256Sha256") ws.Security.Message.AlgorithmSuite = SecurityAlgorithmSuite.Basic256Sha256;
                standard = ws;
                break;
            default:
                var tcp = new NetTcpBinding(Mode<SecurityMode>()) { TransferMode = call.TransferMode };
                tcp.Security.Transport.ClientCredentialType = Credential<TcpClientCredentialType>();
                tcp.Security.Transport.ProtectionLevel = security.ProtectionLevel ?? ProtectionLevel.EncryptAndSign;
                tcp.Security.Message.ClientCredentialType = messageCredential;
                standard = tcp;
                break;
        }

        var patience = TimeSpan.FromSeconds(30);
        var binding = new CustomBinding(standard) { OpenTimeout = patience, SendTimeout = patience, CloseTimeout = patience };
        binding.Elements.Find<TransportBindingElement>().MaxReceivedMessageSize = 1 << 20;
        if (binding.Elements.Find<BinaryMessageEncodingBindingElement>() is { } binary) binary.ReaderQuotas.MaxStringContentLength = 1 << 20;
        if (binding.Elements.Find<TextMessageEncodingBindingElement>() is { } text) text.ReaderQuotas.MaxStringContentLength = 1 << 20;
        if (binding.Elements.Find<SecurityBindingElement>() is { } element)
        {
            element.IncludeTimestamp = security.IncludeTimestamp ?? true;
            if (call.RenewAfterMs > 0)
            {
                SetHidden(element.LocalClientSettings, "SessionKeyRenewalInterval", call.RenewAfterMs);
                SetHidden(element.LocalClientSettings, "SessionKeyRolloverInterval", call.RenewAfterMs / 2);
            }
        }
        return binding;
    }

    /// <summary>The package's reference assembly leaves these properties out.</summary>
    static void SetHidden(object settings, string name, int milliseconds) => settings.GetType()
        .GetProperty(name, BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
        .SetValue(settings, TimeSpan.FromMilliseconds(milliseconds));
}
