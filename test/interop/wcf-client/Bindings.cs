using System.ServiceModel;
using System.ServiceModel.Channels;
using System.Text;

namespace Interop;

static class Bindings
{
    /// <summary>The binding for a name that the recordings use.</summary>
    public static Binding Named(string name)
    {
        var binding = new CustomBinding(name switch
        {
            "basic-http" => new BasicHttpBinding(),
            "soap12-http" => new CustomBinding(
                new TextMessageEncodingBindingElement(MessageVersion.CreateVersion(EnvelopeVersion.Soap12, AddressingVersion.None), Encoding.UTF8),
                new HttpTransportBindingElement()),
            "ws-http" => new WSHttpBinding(SecurityMode.None),
            "binary-http" => NetHttp(NetHttpMessageEncoding.Binary, WebSocketTransportUsage.Never),
            "websocket-binary" => NetHttp(NetHttpMessageEncoding.Binary, WebSocketTransportUsage.Always),
            "websocket-text" => NetHttp(NetHttpMessageEncoding.Text, WebSocketTransportUsage.Always),
            "net-tcp-gzip" => new CustomBinding(
                new BinaryMessageEncodingBindingElement { CompressionFormat = CompressionFormat.GZip },
                new TcpTransportBindingElement()),
            "net-tcp" => (Binding)new NetTcpBinding(SecurityMode.None),
            _ => throw new ArgumentException($"No binding is called {name}."),
        });
        var transport = binding.Elements.Find<TransportBindingElement>();
        transport.MaxReceivedMessageSize = 16 << 20;
        if (transport is HttpTransportBindingElement http) http.UseDefaultWebProxy = false;
        // At the default size, large replies crawl on Linux's loopback, whoever sends them.
        if (transport is TcpTransportBindingElement tcp) tcp.ConnectionBufferSize = 1 << 20;
        return binding;
    }

    static NetHttpBinding NetHttp(NetHttpMessageEncoding encoding, WebSocketTransportUsage usage) =>
        new() { MessageEncoding = encoding, WebSocketSettings = { TransportUsage = usage } };
}
