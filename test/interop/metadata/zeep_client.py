"""Calls ILibrary with nothing but its WSDL, and prints the answers as JSON. Arguments: the WSDL's URL, a port's name."""
import json
import sys
from decimal import Decimal

import requests
import zeep

session = requests.Session()
session.trust_env = False
client = zeep.Client(sys.argv[1], port_name=sys.argv[2], transport=zeep.Transport(session=session))
service = client.service
audio_book = client.get_type("{http://example.org/library/data}AudioBook")
book = service.Catalogue(
    audio_book(
        Title="Émile",
        Genre="Novel",
        Price=Decimal("9.50"),
        Minutes=90,
        Authors={"string": ["Rousseau"]},
        Copies={"KeyValueOfstringint": [{"Key": "attic", "Value": 2}]},
    )
)
try:
    service.Borrow("Emile")
except zeep.exceptions.Fault as error:
    fault = [error.message, int(error.detail[0][0].text)]
service.Suggest("Candide")
copies = book.Copies.KeyValueOfstringint[0]
answers = {
    "fine": service.Fine(3, 0.5),
    "book": [book.Title, book.Genre, str(book.Price), book.Minutes, book.Authors.string[0], copies.Key, copies.Value],
    "fault": fault,
    "receipt": service.Renew(Title="Emile", _soapheaders={"Card": "A7"}),
}
print(json.dumps(answers))
