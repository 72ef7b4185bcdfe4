// Takes an order through its steps with nothing but cookies, as a client of BasicHttpContextBinding does.
using System.ServiceModel;

var binding = new BasicHttpBinding { AllowCookies = true, UseDefaultWebProxy = false };
var order = new ChannelFactory<IOrdering>(binding, new EndpointAddress(args[0])).CreateChannel();
foreach (var customer in new[] { "Ada", "Grace" })
{
    order.start(customer);
    order.add("tea");
    order.add("scones");
    order.pay();
    System.Console.WriteLine(order.ship());
}

[ServiceContract(Namespace = "urn:example:orders")]
public interface IOrdering
{
    [OperationContract] void start(string customer);
    [OperationContract] int add(string item);
    [OperationContract] void pay();
    [OperationContract] string ship();
}
