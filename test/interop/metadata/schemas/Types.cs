// ../schema-subjects.js declares the same types as descriptors.
using System;
using System.Collections.Generic;
using System.Data;
using System.Runtime.Serialization;
using System.Xml;

namespace Oracle {

// The places that every subject is put in.
[DataContract] public class Holder<T> { [DataMember] public T Plain; [DataMember(IsRequired = true, Order = 1)] public T Required; [DataMember(EmitDefaultValue = false, Order = 2)] public T Sparse; }
[DataContract] public class Heir<T> : Holder<T> { [DataMember] public List<T> Items; [DataMember] public Dictionary<T, T> Map; }
[DataContract(IsReference = true)] public class Shared<T> { [DataMember] public T Value; }
[CollectionDataContract(Name = "BagOf{0}{#}", ItemName = "Thing", IsReference = true)] public class Bag<T> : List<T> { }

public enum Colour { Red, Green }
public enum Tiny : byte { One = 1, Most = 255 }
public enum Signed : short { Zero, Below = -1 }
public enum Wide : long { Small, Large = 1L << 40 }
public enum Widest : ulong { Top = ulong.MaxValue }
[Flags] public enum Rights : uint { None = 0, Read = 1, Write = 2, All = 3 }
[DataContract] public struct Point { [DataMember] public int X; [DataMember] public string Label; }
[DataContract, KnownType(typeof(Card))] public abstract class Payment { [DataMember] public decimal Amount; }
[DataContract] public abstract class Plastic : Payment { }
[DataContract] public class Card : Plastic { [DataMember] public string Last4; }
[DataContract(IsReference = true)] public class Link { [DataMember] public Link Next; }
[DataContract] public class Upper { [DataMember(IsRequired = true)] public int Id; }
[DataContract] public class Lower : Upper { [DataMember(Name = "Id", IsRequired = true)] public string Text; }
[DataContract(Name = "two words", Namespace = "")] public class Nowhere { [DataMember(Name = "a b")] public string Value; }
[DataContract] public class Sometimes { [DataMember(EmitDefaultValue = false)] public string Note; }
[DataContract(Name = "{1}By{0}")] public class Templated<A, B> { [DataMember] public A First; [DataMember] public B Second; }
public class Outer { [DataContract] public class Inner<T> { [DataMember] public T Value; } }
public class Around<T> { [DataContract] public class Inner { [DataMember] public T Value; } }
[CollectionDataContract(Name = "Tags", Namespace = "urn:tags", ItemName = "Tag")] public class Tags : List<string> { }
[CollectionDataContract(Name = "IndexOf{0}{1}{#}", ItemName = "Entry", KeyName = "K", ValueName = "V")] public class Index<K, V> : Dictionary<K, V> { }
[Serializable] public class Money : ISerializable { public void GetObjectData(SerializationInfo info, StreamingContext context) { } }
[Serializable] public struct Stamp : ISerializable { public void GetObjectData(SerializationInfo info, StreamingContext context) { } }
[Serializable] public class SoldOut : Exception { }

public static class Subjects
{
    public static readonly Dictionary<string, Type> All = new Dictionary<string, Type>
    {
        ["boolean"] = typeof(bool), ["byte"] = typeof(byte), ["sbyte"] = typeof(sbyte), ["short"] = typeof(short),
        ["ushort"] = typeof(ushort), ["int"] = typeof(int), ["uint"] = typeof(uint), ["long"] = typeof(long),
        ["ulong"] = typeof(ulong), ["float"] = typeof(float), ["double"] = typeof(double), ["decimal"] = typeof(decimal),
        ["string"] = typeof(string), ["char"] = typeof(char), ["guid"] = typeof(Guid), ["uri"] = typeof(Uri),
        ["qname"] = typeof(XmlQualifiedName), ["dateTime"] = typeof(DateTime), ["dateTimeText"] = typeof(DateTime),
        ["dateTimeOffset"] = typeof(DateTimeOffset),
        ["timeSpan"] = typeof(TimeSpan), ["bytes"] = typeof(byte[]), ["any"] = typeof(object), ["xml"] = typeof(XmlElement),
        ["dataSet"] = typeof(DataSet), ["dataTable"] = typeof(DataTable),
        ["nullableInt"] = typeof(int?), ["nullableGuid"] = typeof(Guid?), ["nullableString"] = typeof(string),
        ["nullableEnum"] = typeof(Colour?), ["nullableStruct"] = typeof(Point?),
        ["list"] = typeof(List<string>), ["jagged"] = typeof(int?[][]), ["dictionary"] = typeof(Dictionary<string, Point>),
        ["pair"] = typeof(KeyValuePair<string, int>), ["pairs"] = typeof(List<KeyValuePair<string, Colour>>),
        ["Colour"] = typeof(Colour), ["Tiny"] = typeof(Tiny), ["Signed"] = typeof(Signed), ["Wide"] = typeof(Wide),
        ["Widest"] = typeof(Widest), ["Rights"] = typeof(Rights), ["Point"] = typeof(Point), ["Payment"] = typeof(Payment),
        ["Link"] = typeof(Link), ["Lower"] = typeof(Lower), ["Nowhere"] = typeof(Nowhere), ["Sometimes"] = typeof(Sometimes),
        ["Templated"] = typeof(Templated<int, Colour>), ["Outer"] = typeof(Outer.Inner<int>), ["Around"] = typeof(Around<int>.Inner),
        ["Tags"] = typeof(Tags), ["Index"] = typeof(Index<string, Point>),
        ["Money"] = typeof(Money), ["Stamp"] = typeof(Stamp), ["SoldOut"] = typeof(SoldOut), ["ClrException"] = typeof(Exception),
    };
}
}
