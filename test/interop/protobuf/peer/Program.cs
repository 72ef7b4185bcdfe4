// Calls a host through Microsoft's client with protobuf-net's behavior. For each call it prints one line of JSON: the
// operation, the body that it sent, the body that came back, and what it made of that.
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.ServiceModel.Description;
using System.ServiceModel.Dispatcher;
using System.Text.Json;
using ProtoBuf.ServiceModel;

// With a syntax in place of an address, it prints what GetProto says of a type.
if (Enum.TryParse<ProtoBuf.Meta.ProtoSyntax>(args[0], out var syntax))
{
    Console.Write(ProtoBuf.Meta.RuntimeTypeModel.Default.GetSchema(Type.GetType(args[1]), syntax));
    return;
}

Binding binding = args[0].StartsWith("net.tcp")
    ? new NetTcpBinding(SecurityMode.None)
    : new BasicHttpBinding { UseDefaultWebProxy = false };
var factory = new ChannelFactory<IMirror>(binding, new EndpointAddress(args[0]));
var spy = new Spy();
factory.Endpoint.EndpointBehaviors.Add(new ProtoEndpointBehavior());
factory.Endpoint.EndpointBehaviors.Add(spy);
var mirror = factory.CreateChannel();
var rex = new Dog { name = "Rex", tricks = 3 };
var tom = new Animal { name = "Tom" };
var guid = Guid.Parse("00112233-4455-6677-8899-aabbccddeeff");

Call("zeros", () => mirror.EchoScalars(new Scalars()).time.Ticks);
Call("extremes", () => mirror.EchoScalars(new Scalars
{
    boolean = true, tiny = sbyte.MinValue, small = ushort.MaxValue, signed = long.MinValue, unsigned = ulong.MaxValue,
    single = 1.5f, money = decimal.MinValue, letter = 'é', guid = Guid.Parse("00000000-0000-0000-0000-0000000000ff"),
    uri = new Uri("http://example.org/a"), time = DateTime.MaxValue, span = TimeSpan.MinValue, bytes = [],
    status = Status.Lost, rights = Rights.Read | Rights.Run, required = 1,
}).money.ToString());
Call("units", () => mirror.EchoScalars(new Scalars
{
    money = 0.0010m, guid = guid, time = new DateTime(1969, 12, 31), span = TimeSpan.FromTicks(-15), bytes = [1, 2],
}).span.Ticks);
Call("collections", () => JsonSerializer.Serialize(mirror.EchoHolder(new Holder
{
    counts = new() { [0] = 0, [1] = 2 }, names = new() { [""] = "", ["a"] = "b" },
    pets = new() { [Guid.Empty] = tom, [guid] = rex }, groups = new() { ["g"] = [0, 1] },
    reals = [0, 1.5], prices = [0, 1.50m], wait = TimeSpan.Zero,
}), new JsonSerializerOptions { IncludeFields = true }));
Call("oddities", () => JsonSerializer.Serialize(mirror.EchoOddities(new Oddities
{
    notes = new() { [Guid.Empty] = "", [guid] = null }, reasons = new() { [Status.Created] = "", [Status.Lost] = null },
    pairs = [new("", 0), new("a", 1)], rights = WideRights.Low | WideRights.High,
}), new JsonSerializerOptions { IncludeFields = true }));
Call("subtype", () => mirror.EchoDog(rex).tricks);
Call("empty list", () => mirror.EchoAnimals([]).Count);
Call("enum", () => mirror.EchoStatus(Status.Lost).ToString());
Call("zero enum", () => mirror.EchoStatus(Status.Created).ToString());
Call("null enum", () => mirror.EchoMaybe(null) == null);
Call("enums", () => string.Join(",", mirror.EchoStatuses([Status.Created, Status.Lost])));
Call("array", () => mirror.EchoArray([tom, rex])[1].name);
Call("plain dictionary", () => mirror.EchoNames(new() { [0] = "", [7] = null })[0]);
Call("dictionary", () => mirror.EchoMap(new() { [""] = rex })[""].name);
Call("message contract", () => mirror.EchoParcel(new Parcel { label = "fragile", animal = rex, count = 2 }).animal.name);
Call("ref and out", () =>
{
    Animal first = tom;
    var result = mirror.Swap(ref first, 3, out var second);
    return $"{result.name} {first.name} {second.name}";
});
Call("fault", () =>
{
    try { mirror.Refuse(tom); return "no fault"; }
    catch (FaultException<Animal> fault) { return fault.Detail.name; }
});
factory.Close();

void Call(string name, Func<object> call)
{
    object result;
    try { result = call(); }
    catch (Exception error) { result = error.Message; }
    Console.WriteLine(JsonSerializer.Serialize(new { name, sent = spy.Sent, received = spy.Received, result }));
}

class Spy : IEndpointBehavior, IClientMessageInspector
{
    public string Sent, Received;

    static string BodyOf(ref Message message)
    {
        var copy = message.CreateBufferedCopy(int.MaxValue);
        message = copy.CreateMessage();
        return copy.CreateMessage().GetReaderAtBodyContents().ReadOuterXml();
    }

    public object BeforeSendRequest(ref Message request, IClientChannel channel) => Sent = BodyOf(ref request);
    public void AfterReceiveReply(ref Message reply, object state) => Received = BodyOf(ref reply);
    public void ApplyClientBehavior(ServiceEndpoint endpoint, ClientRuntime runtime) => runtime.ClientMessageInspectors.Add(this);
    public void AddBindingParameters(ServiceEndpoint endpoint, BindingParameterCollection parameters) { }
    public void ApplyDispatchBehavior(ServiceEndpoint endpoint, EndpointDispatcher dispatcher) { }
    public void Validate(ServiceEndpoint endpoint) { }
}
