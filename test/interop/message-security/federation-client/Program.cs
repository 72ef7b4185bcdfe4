// Microsoft's federation client. For each line of JSON it gets a token from the issuer, and calls the service twice.
using System.IdentityModel.Tokens;
using System.ServiceModel;
using System.ServiceModel.Federation;
using System.Text.Json;

Console.WriteLine("ready");
for (string line; (line = Console.ReadLine()) != null;)
{
    var command = JsonDocument.Parse(line).RootElement;
    string Text(string name) => command.GetProperty(name).GetString();
    try
    {
        var isOld = Text("trustVersion") == "february2005";
        var mode = SecurityMode.TransportWithMessageCredential;
        var issuerBinding = isOld ? new WSHttpBinding(mode) : new WS2007HttpBinding(mode);
        issuerBinding.Security.Message.ClientCredentialType = MessageCredentialType.UserName;
        issuerBinding.Security.Message.EstablishSecurityContext = false;
        var issuer = new EndpointAddress(Text("issuer"));
        var parameters = isOld
            ? WSTrustTokenParameters.CreateWSFederationTokenParameters(issuerBinding, issuer)
            : WSTrustTokenParameters.CreateWS2007FederationTokenParameters(issuerBinding, issuer);
        parameters.TokenType = "http://docs.oasis-open.org/wss/oasis-wss-saml-token-profile-1.1#SAMLV" + Text("tokenType")[4..];
        parameters.KeyType = Text("keyType") == "bearer" ? SecurityKeyType.BearerKey : SecurityKeyType.SymmetricKey;
        parameters.EstablishSecurityContext = command.GetProperty("establishSecurityContext").GetBoolean();

        var factory = new ChannelFactory<IWho>(new WSFederationHttpBinding(parameters), new EndpointAddress(Text("service")));
        factory.Credentials.UserName.UserName = "alice";
        factory.Credentials.UserName.Password = "Test-Passw0rd";
        var channel = factory.CreateChannel();
        var result = new[] { channel.WhoAmI(), channel.WhoAmI() };
        factory.Close();
        Console.WriteLine(JsonSerializer.Serialize(new { result }));
    }
    catch (Exception error)
    {
        Console.WriteLine(JsonSerializer.Serialize(new { error = error.ToString() }));
    }
}

[ServiceContract]
public interface IWho
{
    [OperationContract]
    string WhoAmI();
}
