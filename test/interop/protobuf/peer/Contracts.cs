using System.Runtime.Serialization;
using System.ServiceModel;
using ProtoBuf;

[ServiceContract(Namespace = "urn:protobuf")]
public interface IMirror
{
    [OperationContract] Scalars EchoScalars(Scalars value);
    [OperationContract] Holder EchoHolder(Holder value);
    [OperationContract] Dog EchoDog(Dog value);
    [OperationContract] List<Animal> EchoAnimals(List<Animal> value);
    [OperationContract] Status EchoStatus(Status value);
    [OperationContract] Status? EchoMaybe(Status? value);
    [OperationContract] List<Status> EchoStatuses(List<Status> value);
    [OperationContract] Animal[] EchoArray(Animal[] value);
    [OperationContract] Dictionary<long, string> EchoNames(Dictionary<long, string> value);
    [OperationContract] Dictionary<string, Animal> EchoMap(Dictionary<string, Animal> value);
    [OperationContract] Oddities EchoOddities(Oddities value);
    [OperationContract] Animal Swap(ref Animal first, int count, out Animal second);
    [OperationContract] Parcel EchoParcel(Parcel value);
    [OperationContract, FaultContract(typeof(Animal))] void Refuse(Animal value);
}

public enum Status { Created, Shipped, Lost = -10 }

[Flags]
public enum Rights { Read = 1, Write = 2, Run = 4 }

[DataContract(Namespace = "urn:protobuf"), ProtoContract, ProtoInclude(10, typeof(Dog)), KnownType(typeof(Dog))]
public class Animal { [DataMember(Order = 1), ProtoMember(1)] public string name; }

[DataContract(Namespace = "urn:protobuf")]
public class Dog : Animal { [DataMember(Order = 1)] public int tricks; }

[DataContract]
public class Scalars
{
    [DataMember(Order = 1)] public bool boolean;
    [DataMember(Order = 2)] public sbyte tiny;
    [DataMember(Order = 3)] public ushort small;
    [DataMember(Order = 4)] public long signed;
    [DataMember(Order = 5)] public ulong unsigned;
    [DataMember(Order = 6)] public float single;
    [DataMember(Order = 7)] public decimal money;
    [DataMember(Order = 8)] public char letter;
    [DataMember(Order = 9)] public Guid guid;
    [DataMember(Order = 10)] public Uri uri;
    [DataMember(Order = 11)] public DateTime time;
    [DataMember(Order = 12)] public TimeSpan span;
    [DataMember(Order = 13)] public byte[] bytes;
    [DataMember(Order = 14)] public Status status;
    [DataMember(Order = 15)] public Rights rights;
    [DataMember(Order = 16, IsRequired = true)] public int required;
}

[DataContract]
public class Holder
{
    [DataMember(Order = 1)] public Dictionary<int, int> counts;
    [DataMember(Order = 2)] public Dictionary<string, string> names;
    [DataMember(Order = 3)] public Dictionary<Guid, Animal> pets;
    [DataMember(Order = 4)] public Dictionary<string, List<int>> groups;
    [DataMember(Order = 5)] public double[] reals;
    [DataMember(Order = 6)] public List<decimal> prices;
    [DataMember(Order = 7)] public TimeSpan? wait;
}

[Flags]
public enum WideRights : uint { Low = 1, High = 0x80000000 }

[DataContract]
public class Oddities
{
    [DataMember(Order = 1)] public Dictionary<Guid, string> notes;
    [DataMember(Order = 2)] public Dictionary<Status, string> reasons;
    [DataMember(Order = 3)] public List<KeyValuePair<string, int>> pairs;
    [DataMember(Order = 4)] public WideRights rights;
}

[MessageContract]
public class Parcel
{
    [MessageHeader] public string label;
    [MessageBodyMember(Order = 1)] public Animal animal;
    [MessageBodyMember(Order = 2)] public int count;
}
