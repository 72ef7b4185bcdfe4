// Hosts the sessionless services at /NAME/BINDING with SoapCore, and prints "ready ORIGIN".
using System.Net;
using System.ServiceModel.Channels;
using Interop;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using SoapCore;

var builder = WebApplication.CreateSlimBuilder();
builder.Logging.ClearProviders();
builder.WebHost.ConfigureKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0));
builder.Services.AddSoapCore()
    .AddSingleton<PowService>().AddSingleton<ValuesService>().AddSingleton<ShopService>().AddSingleton<BankService>();
builder.Services.AddRequestDecompression();
builder.Services.AddResponseCompression(options => options.MimeTypes = ["text/xml", "application/soap+xml"]);
var app = builder.Build();
app.UseRequestDecompression().UseResponseCompression();

var versions = new Dictionary<string, MessageVersion>
{
    ["basic-http"] = MessageVersion.Soap11,
    ["soap12-http"] = MessageVersion.CreateVersion(System.ServiceModel.EnvelopeVersion.Soap12, AddressingVersion.None),
    ["ws-http"] = MessageVersion.Soap12WSAddressing10,
};

void Serve<TService>(string name)
{
    foreach (var (binding, version) in versions)
    {
        ((IApplicationBuilder)app).UseSoapEndpoint<TService>(
            $"/{name}/{binding}", new SoapEncoderOptions { MessageVersion = version }, SoapSerializer.DataContractSerializer);
    }
}

Serve<PowService>("Pow");
Serve<ValuesService>("Values");
Serve<ShopService>("Shop");
Serve<BankService>("Bank");
await app.StartAsync();
Console.WriteLine($"ready {app.Urls.Single()}");
Console.In.ReadToEnd();
