// The services that every C# host runs.
using System;
using System.ServiceModel;

namespace Interop
{
    public class PowService : IPow
    {
        public double Pow(double x, double y) => Math.Pow(x, y);
    }

    public class ValuesService : IValues
    {
        public Primitives EchoPrimitives(Primitives value) => value;
        public Order EchoOrder(Order value) => value;
        public int[] EchoInts(int[] value) => value;
        public string[] EchoStrings(string[] value) => value;
        public string EchoString(string value) => value;
        public byte[] EchoBytes(byte[] value) => value;
        public Status EchoStatus(Status value) => value;
        public int? EchoNullable(int? value) => value;
    }

    public class ShopService : IShop
    {
        static volatile string notice = "";

        public int Negate(int value) => -value;
        public int Add(int a, int b) => a + b;
        public int Add(int a, int b, int c) => a + b + c;
        public string Add(string a, string b) => a + b;
        public void Notify(string text) => notice = text;
        public string LastNotice() => notice;
    }

    public class BankService : IBank
    {
        public int Ping(int value) => value;
        public string Store(string text) => text;
        public void Borrow(decimal amount) => Withdraw(amount);

        public void Withdraw(decimal amount)
        {
            throw new FaultException<Overdrawn>(new Overdrawn { Missing = amount - 100 }, new FaultReason("Not enough money"));
        }

        public void Refuse(string reason, string subcode)
        {
            throw new FaultException(new FaultReason(reason), new FaultCode("Sender", new FaultCode(subcode, "http://example.org/codes")), null);
        }

        public void Crash()
        {
            throw new InvalidOperationException("The vault is stuck");
        }
    }
}
