// The part of test/rest/contract.js that WCF can express, where a variable of the path must be a string.
using System.ServiceModel;
using System.ServiceModel.Web;

namespace Shop
{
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
