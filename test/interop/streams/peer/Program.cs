// Microsoft's client of IFiles. Each line in is { binding, address, lengths }, and each line out says what came back.
using System.Security.Cryptography;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.Text.Json;
using System.Text.Json.Nodes;
using Interop;

Console.WriteLine("ready");
while (Console.ReadLine() is { } line)
{
    var request = JsonNode.Parse(line);
    try
    {
        var factory = new ChannelFactory<IFiles>(Named((string)request["binding"]), new EndpointAddress((string)request["address"]));
        var files = factory.CreateChannel();
        var results = request["lengths"].AsArray().Select(length => Exercise(files, (int)length)).ToList();
        ((IClientChannel)files).Close();
        factory.Close();
        Console.WriteLine(JsonSerializer.Serialize(results));
    }
    catch (Exception error)
    {
        Console.WriteLine(JsonSerializer.Serialize(new { error = error.ToString() }));
    }
}

static object Exercise(IFiles files, int length)
{
    var data = Enumerable.Range(0, length).Select(index => (byte)(index % 251)).ToArray();
    var uploaded = files.Upload(new MemoryStream(data));
    var downloaded = new MemoryStream();
    using (var stream = files.Download(length)) stream.CopyTo(downloaded);
    return new { uploaded, downloaded = Hash(downloaded.ToArray()), echoed = Hash(files.EchoBytes(data)) };
}

static string Hash(byte[] bytes) => Convert.ToHexStringLower(SHA256.HashData(bytes));

// A name such as net-tcp-gzip-streamed: a binding of the recordings, then its variations.
static Binding Named(string name)
{
    var words = name.Split('-');
    var binding = new CustomBinding(Bindings.Named($"{words[0]}-{words[1]}"));
    var encoding = binding.Elements.Find<MessageEncodingBindingElement>();
    if (words.Contains("mtom"))
    {
        var mtom = new MtomMessageEncodingBindingElement(encoding.MessageVersion, System.Text.Encoding.UTF8) { MaxBufferSize = int.MaxValue };
        binding.Elements[binding.Elements.IndexOf(encoding)] = encoding = mtom;
    }
    var quotas = encoding switch
    {
        MtomMessageEncodingBindingElement mtom => mtom.ReaderQuotas,
        TextMessageEncodingBindingElement text => text.ReaderQuotas,
        _ => ((BinaryMessageEncodingBindingElement)encoding).ReaderQuotas,
    };
    quotas.MaxArrayLength = int.MaxValue;
    if (encoding is BinaryMessageEncodingBindingElement binary)
    {
        binary.CompressionFormat = words.Contains("gzip") ? CompressionFormat.GZip : words.Contains("deflate") ? CompressionFormat.Deflate : CompressionFormat.None;
    }
    var mode = words.Contains("request") ? TransferMode.StreamedRequest
        : words.Contains("response") ? TransferMode.StreamedResponse
        : words.Contains("streamed") ? TransferMode.Streamed : TransferMode.Buffered;
    if (binding.Elements.Find<HttpTransportBindingElement>() is { } http) (http.TransferMode, http.MaxBufferSize) = (mode, (int)http.MaxReceivedMessageSize);
    if (binding.Elements.Find<TcpTransportBindingElement>() is { } tcp) (tcp.TransferMode, tcp.MaxBufferSize) = (mode, (int)tcp.MaxReceivedMessageSize);
    binding.SendTimeout = TimeSpan.FromSeconds(30);
    return binding;
}

[ServiceContract(Namespace = "http://example.org/files")]
public interface IFiles
{
    [OperationContract] long Upload(Stream data);
    [OperationContract] Stream Download(int length);
    [OperationContract] byte[] EchoBytes(byte[] data);
}
