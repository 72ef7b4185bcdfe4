// Calls ILibrary through the proxy that svcutil generated, and prints the answers as JSON.
using System;
using System.Collections.Generic;
using System.ServiceModel;
using example.org.library.data;

static class MonoClient
{
    static void Main(string[] args)
    {
        var client = new LibraryClient(new BasicHttpBinding(), new EndpointAddress(args[0]));
        var book = (AudioBook)client.Catalogue(new AudioBook
        {
            Title = "emile",
            Genre = Genre.Poetry,
            Minutes = 90,
            Copies = new Dictionary<string, int> { { "attic", 2 } },
        });
        Console.WriteLine($"[{client.Fine(4, 0.5)}, \"{book.Title}\", \"{book.Genre}\", {book.Minutes}, {book.Copies["attic"]}]");
    }
}
