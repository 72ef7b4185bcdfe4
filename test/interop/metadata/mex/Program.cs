// Fetches metadata from a MEX address with Mono's own classes, and prints each endpoint with its operations.
using System;
using System.Linq;
using System.ServiceModel.Description;

static class Program
{
    static void Main(string[] args)
    {
        var client = new MetadataExchangeClient(new Uri(args[0]), MetadataExchangeClientMode.MetadataExchange);
        var set = client.GetMetadata();
        foreach (var endpoint in new WsdlImporter(set).ImportAllEndpoints())
        {
            var operations = string.Join(",", endpoint.Contract.Operations.Select(operation => operation.Name));
            Console.WriteLine($"{endpoint.Address.Uri} {operations}");
        }
    }
}
