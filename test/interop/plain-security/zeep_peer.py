"""Calls POW(2, 3) with one of zeep's WS-Security classes, or verifies the envelope on standard input with xmlsec."""
import datetime
import sys

import xmlsec
import zeep
from lxml import etree
from zeep.wsse import utils
from zeep.wsse.compose import Compose
from zeep.wsse.signature import BinarySignature, MemorySignature, Signature, verify_envelope
from zeep.wsse.username import UsernameToken

keys, kind, *addresses = sys.argv[1:]
key, cert = f"{keys}/client.key", f"{keys}/client.pem"
if kind == "verify":
    verify_envelope(etree.fromstring(sys.stdin.buffer.read()), cert)
    sys.exit(print("verified"))


def user(**options):
    return UsernameToken("alice", "Test-Passw0rd", **options)


def timestamp():
    now = datetime.datetime.utcnow()
    later = now + datetime.timedelta(minutes=5)
    return utils.WSU.Timestamp(utils.WSU.Created(utils.get_timestamp(now)), utils.WSU.Expires(utils.get_timestamp(later)))


def signing(signature):
    # Left alone, zeep verifies a reply with the client's own certificate.
    signature.verify = lambda reply: verify_envelope(reply, f"{keys}/service.pem")
    return signature


sha256 = dict(signature_method=xmlsec.Transform.RSA_SHA256, digest_method=xmlsec.Transform.SHA256)
sha512 = dict(signature_method=xmlsec.Transform.RSA_SHA512, digest_method=xmlsec.Transform.SHA512)
wsse = {
    "text": user(),
    "timestamp": user(timestamp_token=timestamp()),
    "digest": user(use_digest=True),
    "chosen nonce": user(use_digest=True, zulu_timestamp=True, nonce="only once"),
    "hashed password": user(use_digest=True, hash_password=True),
    "Signature": signing(Signature(key, cert)),
    "MemorySignature": signing(MemorySignature(open(key).read(), open(cert).read(), **sha512)),
    "BinarySignature": signing(BinarySignature(key, cert, **sha256)),
    "Compose": Compose([user(use_digest=True, timestamp_token=timestamp()), signing(BinarySignature(key, cert))]),
}[kind]
wsdl, address = addresses
client = zeep.Client(wsdl, wsse=wsse)
print(client.create_service(next(iter(client.wsdl.bindings)), address).POW(2, 3))
