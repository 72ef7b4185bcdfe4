// Microsoft's client with an issued token. Each line of JSON hands it one, with which it calls the service twice.
using System.IdentityModel.Selectors;
using System.IdentityModel.Tokens;
using System.ServiceModel;
using System.ServiceModel.Channels;
using System.ServiceModel.Description;
using System.ServiceModel.Security.Tokens;
using System.Text.Json;
using System.Xml;

Console.WriteLine("ready");
for (string line; (line = Console.ReadLine()) != null;)
{
    var command = JsonDocument.Parse(line).RootElement;
    string Text(string name) => command.GetProperty(name).GetString();
    XmlElement Element(string name)
    {
        var document = new XmlDocument { PreserveWhitespace = true };
        document.LoadXml(Text(name));
        return document.DocumentElement;
    }
    try
    {
        var isBearer = Text("keyType") == "bearer";
        var version = Text("trustVersion") == "1.3"
            ? MessageSecurityVersion.WSSecurity11WSTrust13WSSecureConversation13WSSecurityPolicy12BasicSecurityProfile10
            : MessageSecurityVersion.WSSecurity11WSTrustFebruary2005WSSecureConversationFebruary2005WSSecurityPolicy11BasicSecurityProfile10;
        var parameters = new IssuedSecurityTokenParameters { KeyType = isBearer ? SecurityKeyType.BearerKey : SecurityKeyType.SymmetricKey };
        SecurityBindingElement security = SecurityBindingElement.CreateIssuedTokenOverTransportBindingElement(parameters);
        security.MessageSecurityVersion = version;
        if (command.GetProperty("establishSecurityContext").GetBoolean())
        {
            security = SecurityBindingElement.CreateSecureConversationBindingElement(security);
            security.MessageSecurityVersion = version;
        }

        var proof = isBearer ? null : new BinarySecretSecurityToken(Convert.FromBase64String(Text("proofKey")));
        var reference = new GenericXmlSecurityKeyIdentifierClause(Element("referenceXml"));
        var token = new GenericXmlSecurityToken(Element("xml"), proof, DateTime.UtcNow, DateTime.UtcNow.AddHours(1), reference, reference, null);
        var binding = new CustomBinding(security, new TextMessageEncodingBindingElement(), new HttpsTransportBindingElement());
        var factory = new ChannelFactory<IWho>(binding, new EndpointAddress(Text("address")));
        factory.Endpoint.EndpointBehaviors.Remove(typeof(ClientCredentials));
        factory.Endpoint.EndpointBehaviors.Add(new Handed(token));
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

class Handed(SecurityToken token) : ClientCredentials
{
    protected override ClientCredentials CloneCore() => new Handed(token);

    public override SecurityTokenManager CreateSecurityTokenManager() => new Manager(this, token);

    class Manager(Handed credentials, SecurityToken token) : ClientCredentialsSecurityTokenManager(credentials)
    {
        public override SecurityTokenProvider CreateSecurityTokenProvider(SecurityTokenRequirement requirement) =>
            requirement.TokenType == null ? new Provider(token) : base.CreateSecurityTokenProvider(requirement);
    }

    class Provider(SecurityToken token) : SecurityTokenProvider
    {
        protected override SecurityToken GetTokenCore(TimeSpan timeout) => token;
    }
}
