using System.ServiceModel;

namespace Interop
{
    [ServiceBehavior(InstanceContextMode = InstanceContextMode.PerSession)]
    public class CounterService : ICounter
    {
        int total;

        public void Start(int value) => total = value;
        public int Add(int value) => total += value;
        public int Finish() => total;
    }

    [ServiceBehavior(InstanceContextMode = InstanceContextMode.PerSession, ConcurrencyMode = ConcurrencyMode.Multiple)]
    public class ChatService : IChat
    {
        string name;

        static IChatCallback Caller => OperationContext.Current.GetCallbackChannel<IChatCallback>();

        public string Join(string name) => "welcome " + (this.name = name);
        public void Say(string text) => Caller.Heard(name, text);
        public bool Delete(string text) => Caller.Confirm("Delete " + text + "?");
        public void Leave() { }
    }
}
