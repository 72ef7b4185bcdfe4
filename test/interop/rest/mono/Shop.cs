// The part of test/rest/shop.js that WCF can express, where a variable of the path must be a string.
using System;
using System.Collections.Generic;
using System.Runtime.Serialization;
using System.ServiceModel;
using System.ServiceModel.Web;

namespace Shop
{
    public enum Status { Created, Shipped }

    [DataContract, KnownType(typeof(Card))]
    public class Payment { [DataMember] public decimal Amount; }

    [DataContract]
    public class Card : Payment { [DataMember] public string Last4; }

    [DataContract]
    public class Order
    {
        [DataMember] public long Id;
        [DataMember] public DateTime Placed;
        [DataMember] public Status Status;
        [DataMember] public string Note;
        [DataMember] public Payment Paid;
        [DataMember] public Dictionary<string, int> Lines;
    }

    [ServiceContract]
    public interface IShop
    {
        [OperationContract, WebGet(UriTemplate = "orders/{id}", ResponseFormat = WebMessageFormat.Json)]
        Order Get(string id);

        [OperationContract, WebGet(UriTemplate = "search/{word}/{page}?status={status}&q={q}", ResponseFormat = WebMessageFormat.Json)]
        string Search(string word, string page, Status status, string q);

        [OperationContract, WebGet(BodyStyle = WebMessageBodyStyle.Wrapped, ResponseFormat = WebMessageFormat.Json)]
        int Add(int a, int b);
    }
}
