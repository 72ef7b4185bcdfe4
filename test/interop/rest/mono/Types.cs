// The data contracts of test/rest/contract.js.
using System;
using System.Collections.Generic;
using System.Runtime.Serialization;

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
}
