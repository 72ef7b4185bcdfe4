// Contracts that only the client has.
using System.ServiceModel;

namespace Interop;

[ServiceContract]
public interface ISlow
{
    [OperationContract] Task<int> WaitAsync(int milliseconds);
}

/// <summary>IPow under other method and parameter names.</summary>
[ServiceContract(Name = "Pow_service", Namespace = "http://my")]
public interface IPower
{
    [OperationContract(Name = "POW", Action = "powaction", ReplyAction = "powreply")]
    double Raise(double number, double exponent);
}

/// <summary>A wrong idea of IBank.</summary>
[ServiceContract(Name = "IBank", Namespace = "http://example.org/bank")]
public interface IWrongBank
{
    [OperationContract] int Ping(string value);
    [OperationContract] void Unknown();
}

/// <summary>ICounter without its rules of order, so that it is the host that must keep them.</summary>
[ServiceContract(Name = "ICounter", Namespace = "http://example.org/counter")]
public interface IUnrulyCounter
{
    [OperationContract] void Start(int value);
    [OperationContract] int Add(int value);
    [OperationContract] int Finish();
}
