// Calls the host at args[0] through WebChannelFactory, and prints a line for each call.
using System;
using System.Globalization;
using System.ServiceModel;
using System.ServiceModel.Web;
using Shop;

static class Program
{
    static void Print(Order order) => Console.WriteLine(string.Format(CultureInfo.InvariantCulture, "{0} {1:O} {2} {3} {4} {5} {6}",
        order.Id, order.Placed, order.Status, order.Note, order.Paid.Amount, ((Card)order.Paid).Last4, order.Lines["__proto__"]));

    static void Main(string[] args)
    {
        var factory = new WebChannelFactory<IShop>(new WebHttpBinding { UseDefaultWebProxy = false }, new Uri(args[0]));
        var shop = factory.CreateChannel();
        Print(shop.Get("9007199254740993"));
        Console.WriteLine(shop.Search("a b", "2", Status.Shipped, "x"));
        Console.WriteLine(shop.Add(1, 2));
    }
}
