// Hosts a service with Mono's ServiceHost, publishes its metadata in one way ("wsdl", "mex-http" or "mex-tcp"), and
// prints "ready ADDRESS".
using System;
using System.Net;
using System.Net.Sockets;
using System.Runtime.Serialization;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.ServiceModel.Description;

[DataContract(Namespace = "urn:shapes")]
public class Box
{
    [DataMember] public int Width;
    [DataMember] public int Height;
}

[ServiceContract(Namespace = "urn:shapes")]
public interface IShapes
{
    [OperationContract] Box Scale(Box box, int factor);
}

public class Shapes : IShapes
{
    public Box Scale(Box box, int factor) => new Box { Width = box.Width * factor, Height = box.Height * factor };
}

static class Program
{
    // With any other comparison mode, Mono listens on every interface.
    static Binding OnLoopback(Binding binding)
    {
        var custom = new CustomBinding(binding);
        custom.Elements.Find<HttpTransportBindingElement>().HostNameComparisonMode = HostNameComparisonMode.Exact;
        return custom;
    }

    static string FreeAddress(string scheme)
    {
        var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        var port = ((IPEndPoint)probe.LocalEndpoint).Port;
        probe.Stop();
        return $"{scheme}://127.0.0.1:{port}/shapes";
    }

    static void Main(string[] args)
    {
        var isTcp = args[0] == "mex-tcp";
        var address = FreeAddress(isTcp ? "net.tcp" : "http");
        // Mono's net.tcp endpoints cannot share a port.
        var own = (isTcp ? FreeAddress("net.tcp") : address) + "/service";
        var host = new ServiceHost(typeof(Shapes), new Uri(address));
        host.Description.Behaviors.Remove<ServiceDebugBehavior>();
        var endpoint = host.AddServiceEndpoint(typeof(IShapes), isTcp ? new NetTcpBinding(SecurityMode.None) : OnLoopback(new BasicHttpBinding()), own);
        var metadata = new ServiceMetadataBehavior();
        host.Description.Behaviors.Add(metadata);
        if (args[0] == "wsdl")
        {
            metadata.HttpGetEnabled = true;
            metadata.HttpGetBinding = OnLoopback(new CustomBinding(new TextMessageEncodingBindingElement(MessageVersion.None, System.Text.Encoding.UTF8), new HttpTransportBindingElement()));
        }
        else
        {
            // Mono answers MEX with what its exporter holds, and leaves it empty.
            metadata.MetadataExporter.ExportEndpoint(endpoint);
            // Mono's own mexTcpBinding lacks the session strings of .NET's, which is this binding on the wire.
            var binding = isTcp ? new NetTcpBinding(SecurityMode.None) : OnLoopback(MetadataExchangeBindings.CreateMexHttpBinding());
            host.AddServiceEndpoint(typeof(IMetadataExchange), binding, address + "/mex");
        }
        host.Open();
        Console.WriteLine("ready " + address);
        Console.In.ReadToEnd();
        Environment.Exit(0);
    }
}
