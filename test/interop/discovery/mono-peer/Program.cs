// Mono's System.ServiceModel.Discovery, as in "find ADDRESS SCOPE". An address is a proxy's, or "udp" for multicast.
// It prints "ready RESULT", where a failure is the result too.
using System;
using System.Linq;
using System.Net.NetworkInformation;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.ServiceModel.Discovery;

[ServiceContract(Name = "Pow_service", Namespace = "http://my")]
public interface IPow
{
    [OperationContract]
    double Pow(double x, double y);
}

public class PowService : IPow
{
    public double Pow(double x, double y) => Math.Pow(x, y);
}

static class Program
{
    static DiscoveryEndpoint EndpointAt(string address)
    {
        if (address == "udp") return new UdpDiscoveryEndpoint();
        var binding = address.StartsWith("http:")
            ? (Binding)new CustomBinding(new TextMessageEncodingBindingElement(), new HttpTransportBindingElement())
            : new NetTcpBinding(SecurityMode.None);
        return new DiscoveryEndpoint(binding, new EndpointAddress(address));
    }

    static string Run(string[] args)
    {
        switch (args[0])
        {
            case "find":
                var criteria = new FindCriteria(typeof(IPow)) { Scopes = { new Uri(args[2]) }, Duration = TimeSpan.FromSeconds(20) };
                if (args[1] == "udp") Console.WriteLine("ready probing");
                return "found " + new DiscoveryClient(EndpointAt(args[1])).Find(criteria).Endpoints.Count;
            case "hello":
                var own = new EndpointDiscoveryMetadata { Address = new EndpointAddress("urn:mono") };
                new AnnouncementClient(new UdpAnnouncementEndpoint()).AnnounceOnline(own);
                return "sent";
            default:
                var host = new ServiceHost(typeof(PowService));
                host.Description.Behaviors.Add(new ServiceDiscoveryBehavior());
                host.AddServiceEndpoint(new UdpDiscoveryEndpoint());
                return "added";
        }
    }

    static void Main(string[] args)
    {
        if (NetworkInterface.GetAllNetworkInterfaces().All(each => each.Name != "island"))
            throw new InvalidOperationException("This program multicasts, so it runs only in a namespace that network.js has made.");
        try { Console.WriteLine("ready " + Run(args)); }
        catch (Exception error) { Console.WriteLine($"ready {error.GetType().Name}: {error.Message}"); }
        Environment.Exit(0);
    }
}
