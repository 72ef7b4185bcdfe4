using System;
using System.ServiceModel;
using System.ServiceModel.Channels;

namespace Interop
{
    /// <summary>Pow, answering a Tenant header with a Receipt header.</summary>
    public class ReceiptService : IPow
    {
        const string Namespace = "http://example.org/headers";

        public double Pow(double x, double y)
        {
            var context = OperationContext.Current;
            var tenant = context.IncomingMessageHeaders.GetHeader<string>("Tenant", Namespace);
            context.OutgoingMessageHeaders.Add(MessageHeader.CreateHeader("Receipt", Namespace, "for " + tenant));
            return Math.Pow(x, y);
        }
    }
}
