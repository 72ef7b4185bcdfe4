// The data contracts of the differential suite. ../contracts.js declares the same ones as descriptors.
using System.Data;
using System.Runtime.Serialization;
using System.Xml;
using System.Xml.Linq;

namespace Oracle;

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
    [DataMember] public DateOnly DateOnly;
    [DataMember] public TimeOnly TimeOnly;
}

[DataContract]
public class Sparse
{
    [DataMember(EmitDefaultValue = false)] public bool Bool;
    [DataMember(EmitDefaultValue = false)] public int Int;
    [DataMember(EmitDefaultValue = false)] public long Long;
    [DataMember(EmitDefaultValue = false)] public double Double;
    [DataMember(EmitDefaultValue = false)] public decimal Decimal;
    [DataMember(EmitDefaultValue = false)] public char Char;
    [DataMember(EmitDefaultValue = false)] public string String;
    [DataMember(EmitDefaultValue = false)] public Guid Guid;
    [DataMember(EmitDefaultValue = false)] public DateTime DateTime;
    [DataMember(EmitDefaultValue = false)] public DateTimeOffset DateTimeOffset;
    [DataMember(EmitDefaultValue = false)] public TimeSpan TimeSpan;
    [DataMember(EmitDefaultValue = false)] public DateOnly DateOnly;
    [DataMember(EmitDefaultValue = false)] public TimeOnly TimeOnly;
    [DataMember(EmitDefaultValue = false)] public int? Nullable;
    [DataMember(EmitDefaultValue = false)] public Status Status;
    [DataMember(EmitDefaultValue = false)] public Handling Handling;
    [DataMember(EmitDefaultValue = false)] public int[] Ints;
    [DataMember(EmitDefaultValue = false)] public KeyValuePair<int, string> Pair;
}

[DataContract]
public enum Status { [EnumMember] Created, [EnumMember(Value = "on its way")] Shipped, [EnumMember] Lost = 10 }

[DataContract, Flags]
public enum Handling
{
    [EnumMember] None = 0, [EnumMember] Fragile = 1, [EnumMember(Value = "keep-cold")] Cold = 2,
    [EnumMember] Delicate = 3, [EnumMember] Express = 8,
}

[Flags]
public enum Days { Mon = 1, Tue = 2, Wed = 4 }

[DataContract]
public class Ordered
{
    [DataMember(Order = 2)] public int Last;
    [DataMember(Order = 0)] public int Zero;
    [DataMember(Order = 1, Name = "b c")] public int Spaced;
    [DataMember(Order = 1, IsRequired = true)] public string Required;
    [DataMember] public int a;
    [DataMember] public int B;
    [DataMember] public int _c;
    [DataMember] public int Größe;
    [DataMember] public Days Days;
    [DataMember] public Unqualified Unqualified;
}

[DataContract(Namespace = "")]
public class Unqualified { [DataMember] public string Text; [DataMember] public Line Line; [DataMember] public int[] Ints; }

[DataContract]
public class Line
{
    [DataMember] public string Sku;
    [DataMember] public int Quantity;
    [DataMember] public decimal Price;
}

[DataContract(Namespace = "urn:base"), KnownType(typeof(Card)), KnownType(typeof(GoldCard))]
public class Payment { [DataMember] public decimal Amount; }

[DataContract]
public class Card : Payment { [DataMember] public string Last4; }

[DataContract(Namespace = "urn:gold")]
public class GoldCard : Card { [DataMember] public int Points; [DataMember] public Payment Backup; }

[DataContract(Name = "Voucher", Namespace = "urn:promo")]
public class PromoVoucher : Payment { [DataMember] public string Code; }

[DataContract(Name = "Voucher", Namespace = "urn:gift")]
public class GiftVoucher : Payment { [DataMember] public Guid Code; }

[DataContract]
public class Page<T> { [DataMember] public List<T> Items; [DataMember] public int Total; }

[DataContract]
public class Both<A, B> { [DataMember] public A First; [DataMember] public B Second; }

[CollectionDataContract(Name = "TagList", ItemName = "Tag")]
public class Tags : List<string> { }

[CollectionDataContract(Name = "Basket", Namespace = "urn:basket")]
public class Basket : List<Line> { }

[CollectionDataContract(Name = "Prices", Namespace = "urn:prices", ItemName = "Entry", KeyName = "Sku", ValueName = "Line")]
public class Prices : Dictionary<string, Line> { }

[DataContract]
public class Collections
{
    [DataMember] public Tags Tags;
    [DataMember] public Basket Basket;
    [DataMember] public Prices Prices;
    [DataMember] public List<byte> Bytes;
    [DataMember] public int?[] Nullables;
    [DataMember] public List<List<string>> Nested;
    [DataMember] public Line[][] Jagged;
    [DataMember] public Status[] Statuses;
    [DataMember] public List<Status?> NullableStatuses;
    [DataMember] public Dictionary<Guid, Line[]> ByGuid;
    [DataMember] public Dictionary<Status, Dictionary<long, double?>> ByStatus;
    [DataMember] public KeyValuePair<string, Line> Pair;
    [DataMember] public List<KeyValuePair<int, DateTimeOffset>> Pairs;
}

[DataContract]
public class Tree { [DataMember] public string Label; [DataMember] public List<Tree> Children; }

[DataContract(IsReference = true), KnownType(typeof(Manager))]
public class Person
{
    [DataMember] public string Name;
    [DataMember] public Person Boss;
    [DataMember] public List<Person> Friends;
}

[DataContract(IsReference = true, Namespace = "urn:staff")]
public class Manager : Person { [DataMember] public Dictionary<string, Person> Reports; }

[DataContract, KnownType(typeof(Line))]
public class Bag { [DataMember] public object One; [DataMember] public Dictionary<string, object> Named; }

[DataContract]
public struct Point { [DataMember] public int X; [DataMember] public string Label; }

[DataContract]
public class Figure { [DataMember] public Point Origin; [DataMember] public Point? End; [DataMember] public Point[] Path; }

[DataContract]
public class Report { [DataMember] public DataSet Data; [DataMember] public DataTable Table; [DataMember] public int Pages; }

[Serializable]
public class Legacy { public int Count; public string Title { get; set; } }

// No random values are made of this one: ../unusual.test.js writes its own.
[DataContract]
public class Unusual
{
    [DataMember] public XmlElement Element;
    [DataMember] public XmlElement[] Elements;
    [DataMember] public XElement Linq;
    [DataMember] public List<XElement> Linqs;
    [DataMember] public XmlQualifiedName[] Names;
    [DataMember] public Legacy Legacy;
    [DataMember] public Uri[] Uris;
}

// The other side knows only Name and Line, and keeps the rest as extension data.
[DataContract(Name = "Versioned")]
public class Newer
{
    [DataMember] public Payment Before;
    [DataMember] public Line Line;
    [DataMember] public Dictionary<string, int?> Middle;
    [DataMember] public string Name;
    [DataMember] public Primitives Trailing;
}
