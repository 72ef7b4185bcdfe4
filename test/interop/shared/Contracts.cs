// The contracts that every C# peer compiles, in the C# that Mono's compiler knows. contracts.js declares them again.
using System;
using System.Collections.Generic;
using System.Runtime.Serialization;
using System.ServiceModel;

namespace Interop
{
    [ServiceContract(Name = "Pow_service", Namespace = "http://my")]
    public interface IPow
    {
        [OperationContract(Name = "POW", Action = "powaction", ReplyAction = "powreply")]
        double Pow(double x, double y);
    }

    [ServiceContract]
    public interface IValues
    {
        [OperationContract] Primitives EchoPrimitives(Primitives value);
        [OperationContract] Order EchoOrder(Order value);
        [OperationContract] int[] EchoInts(int[] value);
        [OperationContract] string[] EchoStrings(string[] value);
        [OperationContract] string EchoString(string value);
        [OperationContract] byte[] EchoBytes(byte[] value);
        [OperationContract] Status EchoStatus(Status value);
        [OperationContract] int? EchoNullable(int? value);
    }

    [DataContract]
    public class Primitives
    {
        [DataMember] public bool Bool;
        [DataMember] public byte Byte;
        [DataMember] public sbyte SByte;
        [DataMember] public short Short;
        [DataMember] public ushort UShort;
        [DataMember] public int Int;
        [DataMember] public uint UInt;
        [DataMember] public long Long;
        [DataMember] public ulong ULong;
        [DataMember] public float Float;
        [DataMember] public double Double;
        [DataMember] public decimal Decimal;
        [DataMember] public char Char;
        [DataMember] public string String;
        [DataMember] public byte[] Bytes;
        [DataMember] public Guid Guid;
        [DataMember] public Uri Uri;
        [DataMember] public DateTime DateTime;
        [DataMember] public DateTimeOffset DateTimeOffset;
        [DataMember] public TimeSpan TimeSpan;
    }

    [DataContract]
    public enum Status { [EnumMember] Created, [EnumMember(Value = "on-its-way")] Shipped }

    [DataContract]
    public class Order
    {
        [DataMember] public int Id;
        [DataMember] public Status Status;
        [DataMember] public Customer Customer;
        [DataMember] public List<Line> Lines;
    }

    [DataContract(Name = "Client", Namespace = "http://example.org/crm")]
    public class Customer { [DataMember] public string Name; }

    [DataContract]
    public class Line
    {
        [DataMember] public string Sku;
        [DataMember] public int Quantity;
    }

    [ServiceContract(Namespace = "urn:signs")]
    public interface ISigns { [OperationContract] int Negate(int value); }

    [ServiceContract(Namespace = "http://example.org/shop")]
    public interface IShop : ISigns
    {
        [OperationContract(Name = "AddInt")] int Add(int a, int b);
        [OperationContract(Name = "AddThree")] int Add(int a, int b, int c);
        [OperationContract(Name = "AddString")] string Add(string a, string b);
        [OperationContract(IsOneWay = true)] void Notify(string text);
        [OperationContract] string LastNotice();
    }

    [ServiceContract(Namespace = "http://example.org/bank")]
    public interface IBank
    {
        [OperationContract] int Ping(int value);
        [OperationContract] string Store(string text);
        [OperationContract, FaultContract(typeof(Overdrawn))] void Withdraw(decimal amount);
        [OperationContract, FaultContract(typeof(Overdrawn), Name = "Limit")] void Borrow(decimal amount);
        [OperationContract] void Refuse(string reason, string subcode);
        [OperationContract] void Crash();
    }

    [DataContract(Name = "OverdrawnDetail", Namespace = "http://schemas.datacontract.org/2004/07/Captures")]
    public class Overdrawn { [DataMember] public decimal Missing; }

    [ServiceContract(Namespace = "http://example.org/counter", SessionMode = SessionMode.Required)]
    public interface ICounter
    {
        [OperationContract] void Start(int value);
        [OperationContract(IsInitiating = false)] int Add(int value);
        [OperationContract(IsInitiating = false, IsTerminating = true)] int Finish();
    }

    [ServiceContract(Namespace = "http://example.org/chat", SessionMode = SessionMode.Required, CallbackContract = typeof(IChatCallback))]
    public interface IChat
    {
        [OperationContract] string Join(string name);
        [OperationContract(IsInitiating = false, IsOneWay = true)] void Say(string text);
        [OperationContract(IsInitiating = false)] bool Delete(string text);
        [OperationContract(IsInitiating = false, IsTerminating = true)] void Leave();
    }

    public interface IChatCallback
    {
        [OperationContract(IsOneWay = true)] void Heard(string name, string text);
        [OperationContract] bool Confirm(string question);
    }
}
