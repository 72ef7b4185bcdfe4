// Hosts one service on one binding with Mono's ServiceHost, as in "Pow net-tcp", and prints "ready ADDRESS".
using System;
using System.Linq;
using System.Net;
using System.Net.Sockets;
using System.ServiceModel;

namespace Interop
{
    static class Program
    {
        // Mono cannot listen on port 0 and say which port it got.
        static int FreePort()
        {
            var listener = new TcpListener(IPAddress.Loopback, 0);
            listener.Start();
            int port = ((IPEndPoint)listener.LocalEndpoint).Port;
            listener.Stop();
            return port;
        }

        static void Main(string[] args)
        {
            var service = Type.GetType("Interop." + args[0] + "Service");
            var contract = service.GetInterfaces().OrderBy(type => type.GetInterfaces().Length).Last();
            var host = new ServiceHost(service);
            // With any other address or comparison mode, Mono listens on every interface.
            var endpoint = args[1] == "net-tcp"
                ? host.AddServiceEndpoint(contract, new NetTcpBinding(SecurityMode.None), $"net.tcp://127.0.0.1:{FreePort()}/service")
                : host.AddServiceEndpoint(contract, new BasicHttpBinding { HostNameComparisonMode = HostNameComparisonMode.Exact }, $"http://127.0.0.1:{FreePort()}/service");
            host.Open();
            Console.WriteLine("ready " + endpoint.Address);
            Console.In.ReadToEnd();
            Environment.Exit(0);
        }
    }
}
