// Microsoft's WCF client with XmlSerializerFormat. It sends fixed values to an echo, and describes what comes back.
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.Text;
using System.Text.Json.Nodes;
using System.Xml.Serialization;

namespace Oracle.Rpc;

[ServiceContract(Name = "Depot", Namespace = "urn:depot"), XmlSerializerFormat(Style = OperationFormatStyle.Rpc)]
public interface ILiteral
{
    [OperationContract] Parcel Echo(Parcel parcel);
    [OperationContract] int Divide(int a, int b, out int remainder);
}

[ServiceContract(Name = "Depot", Namespace = "urn:depot")]
[XmlSerializerFormat(Style = OperationFormatStyle.Rpc, Use = OperationFormatUse.Encoded)]
public interface IEncoded
{
    [OperationContract] Parcel Echo(Parcel parcel);
    [OperationContract] int Divide(int a, int b, out int remainder);
}

[XmlType(Namespace = "urn:types"), SoapType(Namespace = "urn:types")]
public enum Speed { Slow, Fast }

[XmlType(Namespace = "urn:types"), SoapType(Namespace = "urn:types"), XmlInclude(typeof(Company)), SoapInclude(typeof(Company))]
public class Party { public string Name; }

[XmlType(Namespace = "urn:types"), SoapType(Namespace = "urn:types")]
public class Company : Party { public long Number; }

[XmlType(Namespace = "urn:types"), SoapType(Namespace = "urn:types")]
public class Parcel
{
    public Guid Key;
    public DateTime Sent;
    public Speed Speed;
    public byte[] Label;
    public Party From;
    public Party To;
    public Party[] Carriers;
    public double[] Weights;
    public int[][] Grid;
    public object Extra;
}

public static class Client
{
    public static JsonNode Call(string use, string envelope, string address)
    {
        var version = envelope == "soap11" ? MessageVersion.Soap11 : MessageVersion.Soap12WSAddressing10;
        var binding = new CustomBinding(new TextMessageEncodingBindingElement(version, Encoding.UTF8), new HttpTransportBindingElement { UseDefaultWebProxy = false });
        T Channel<T>() => new ChannelFactory<T>(binding, new EndpointAddress(address)).CreateChannel();

        var ada = new Party { Name = "Ada <&>" };
        var parcel = new Parcel
        {
            Key = new Guid("00112233-4455-6677-8899-aabbccddeeff"), Sent = new DateTime(2024, 2, 29, 13, 14, 15, DateTimeKind.Utc),
            Speed = Speed.Fast, Label = [1, 2, 3, 4], From = ada, To = ada,
            Carriers = [new Company { Name = "Acme", Number = 9007199254740993 }, null, ada],
            Weights = [0.1, double.PositiveInfinity], Grid = [[1, 2], [], [3]], Extra = 1.50m,
        };
        int remainder;
        var echo = use == "rpc" ? Channel<ILiteral>().Echo(parcel) : Channel<IEncoded>().Echo(parcel);
        var quotient = use == "rpc" ? Channel<ILiteral>().Divide(17, 5, out remainder) : Channel<IEncoded>().Divide(17, 5, out remainder);
        JsonNode Describe(Parcel value) => new Describer(false).Of(value, typeof(Parcel));
        return new JsonObject { ["sent"] = Describe(parcel), ["echo"] = Describe(echo), ["divided"] = new JsonArray(quotient, remainder) };
    }
}
