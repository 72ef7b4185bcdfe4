using System.Collections.Concurrent;
using System.Reflection;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.Text.Json;

namespace Interop;

/// <summary>One channel with a factory of its own, and what a test can do with it.</summary>
public class RemoteChannel
{
    const string HeaderNamespace = "http://example.org/headers";
    static readonly TimeSpan patience = TimeSpan.FromSeconds(60);

    readonly ChatCallback callback = new();
    Type contract;
    Uri via;
    ChannelFactory factory;
    IClientChannel channel;

    public void Create(string contractName, string bindingName, string address, string via)
    {
        contract = Type.GetType($"Interop.{contractName}", throwOnError: true);
        var binding = Bindings.Named(bindingName);
        factory = contract == typeof(IChat)
            ? new DuplexChannelFactory<IChat>(new InstanceContext(callback), binding, new EndpointAddress(address))
            : (ChannelFactory)Activator.CreateInstance(typeof(ChannelFactory<>).MakeGenericType(contract), binding, new EndpointAddress(address));
        this.via = new Uri(via);
        Renew();
    }

    /// <summary>Goes on with a new channel from the same factory.</summary>
    public void Renew()
    {
        channel = (IClientChannel)factory.GetType().GetMethod("CreateChannel", [typeof(EndpointAddress), typeof(Uri)])
            .Invoke(factory, [factory.Endpoint.Address, via]);
    }

    public object Call(string operation, JsonElement[] args) => Json.Invoke(channel, MethodOf(operation), args);

    /// <summary>Starts every call of a Task-returning operation before it waits for any.</summary>
    public int[] CallAtOnce(string operation, JsonElement[][] calls)
    {
        channel.Open();
        return Task.WhenAll(calls.Select(args => (Task<int>)Call(operation, args)).ToList()).GetAwaiter().GetResult();
    }

    /// <summary>Makes a call with one SOAP header, and gives the result with the reply's headers.</summary>
    public object CallWithHeader(string name, string value, bool mustUnderstand, string operation, JsonElement[] args)
    {
        using var scope = new OperationContextScope(channel);
        OperationContext.Current.OutgoingMessageHeaders.Add(MessageHeader.CreateHeader(name, HeaderNamespace, value, mustUnderstand));
        var result = Call(operation, args);
        var incoming = OperationContext.Current.IncomingMessageHeaders;
        var headers = incoming.Where(header => header.Namespace == HeaderNamespace)
            .ToDictionary(header => header.Name, header => incoming.GetHeader<string>(header.Name, HeaderNamespace));
        return new { result, headers };
    }

    public string NextCallback() => callback.Received.TryTake(out var text, patience) ? text : throw new TimeoutException("No callback came.");

    public string State() => channel.State.ToString();

    public void Close() => channel.Close();

    public void Abort() => factory.Abort();

    MethodInfo MethodOf(string operation) => contract.GetInterfaces().Append(contract).SelectMany(type => type.GetMethods())
        .Single(method => (method.GetCustomAttribute<OperationContractAttribute>().Name ?? method.Name) == operation);

    class ChatCallback : IChatCallback
    {
        public readonly BlockingCollection<string> Received = [];

        public void Heard(string name, string text) => Received.Add($"{name}: {text}");

        public bool Confirm(string question) =>
            question.Contains("secret") ? throw new FaultException("Never ask that") : question.Contains("draft");
    }
}
