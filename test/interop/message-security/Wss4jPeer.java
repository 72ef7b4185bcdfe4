import java.io.*;
import java.nio.file.*;
import java.security.*;
import java.security.cert.*;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.*;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.ws.security.*;
import org.apache.ws.security.components.crypto.Merlin;
import org.apache.ws.security.message.*;
import org.apache.ws.security.message.token.SecurityTokenReference;
import org.w3c.dom.*;

/**
 * WSS4J as one party of a call. Each line in and out is a JSON string, which holds a list of properties in base64. The
 * test carries the envelopes.
 */
public class Wss4jPeer {
    static final Base64.Encoder BASE64 = Base64.getEncoder();
    static final Merlin crypto = new Merlin();
    /** The secret of the last request with derived keys, which its reply uses too, and its cipher bytes. */
    static byte[] secret, wrappedSecret;

    public static void main(String[] args) throws Exception {
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        for (String name : List.of("client", "service")) {
            String pem = Files.readString(Path.of(args[0], name + ".key")).replaceAll("-----[^-]+-----", "");
            Key key = KeyFactory.getInstance("RSA").generatePrivate(new PKCS8EncodedKeySpec(Base64.getMimeDecoder().decode(pem)));
            var certificate = CertificateFactory.getInstance("X.509").generateCertificate(Files.newInputStream(Path.of(args[0], name + ".pem")));
            store.setKeyEntry(name, key, "key".toCharArray(), new java.security.cert.Certificate[] {certificate});
        }
        crypto.setKeyStore(store);
        WSSConfig.init();
        System.out.println("ready");

        var input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null; ) {
            var command = new Properties();
            for (String pair : line.replace("\"", "").split(" ")) {
                command.put(pair.split(":")[0], new String(Base64.getDecoder().decode(pair.split(":")[1]), "UTF-8"));
            }
            var answer = new TreeMap<String, String>();
            try {
                run(command, answer);
            } catch (Exception error) {
                answer.put("error", error + " " + error.getCause());
            }
            var pairs = new StringJoiner(" ", "\"", "\"");
            for (var entry : answer.entrySet()) pairs.add(entry.getKey() + ":" + BASE64.encodeToString(entry.getValue().getBytes("UTF-8")));
            System.out.println(pairs);
        }
    }

    static void run(Properties command, Map<String, String> answer) throws Exception {
        var factory = DocumentBuilderFactory.newDefaultNSInstance();
        Document envelope = factory.newDocumentBuilder().parse(new ByteArrayInputStream(command.getProperty("xml").getBytes("UTF-8")));
        if (command.containsKey("sender")) seal(envelope, command);
        else open(envelope, answer);
        var text = new StringWriter();
        TransformerFactory.newDefaultInstance().newTransformer().transform(new DOMSource(envelope), new StreamResult(text));
        answer.put("xml", text.toString());
    }

    /** Decrypts and verifies, and tells which elements were signed and encrypted, and by whom. */
    @SuppressWarnings("unchecked")
    static void open(Document envelope, Map<String, String> answer) throws Exception {
        var results = new WSSecurityEngine().processSecurityHeader(envelope, null, callbacks -> {
            var callback = (WSPasswordCallback) callbacks[0];
            if (callback.getUsage() == WSPasswordCallback.USERNAME_TOKEN) callback.setPassword("Test-Passw0rd");
            else if (callback.getUsage() == WSPasswordCallback.DECRYPT) callback.setPassword("key");
            else if (callback.getIdentifier().equals(hashOfSecret())) callback.setKey(secret);
        }, crypto);
        for (var result : results) {
            int action = (Integer) result.get(WSSecurityEngineResult.TAG_ACTION);
            var principal = (Principal) result.get(WSSecurityEngineResult.TAG_PRINCIPAL);
            if (action == WSConstants.UT || result.get(WSSecurityEngineResult.TAG_X509_CERTIFICATE) != null && action == WSConstants.SIGN) {
                answer.put("caller", principal.getName());
            }
            if (result.get(WSSecurityEngineResult.TAG_ENCRYPTED_EPHEMERAL_KEY) instanceof byte[] wrapped) {
                wrappedSecret = wrapped;
                secret = (byte[]) result.get(WSSecurityEngineResult.TAG_SECRET);
            }
            var parts = (List<WSDataRef>) result.get(WSSecurityEngineResult.TAG_DATA_REF_URIS);
            for (var part : parts == null ? List.<WSDataRef>of() : parts) {
                answer.merge(action == WSConstants.SIGN ? "signed" : "encrypted", part.getName().getLocalPart(), (a, b) -> a + " " + b);
            }
        }
    }

    static String hashOfSecret() throws IOException {
        try {
            return BASE64.encodeToString(MessageDigest.getInstance("SHA-1").digest(wrappedSecret));
        } catch (NoSuchAlgorithmException error) {
            throw new IOException(error);
        }
    }

    /** Signs and encrypts the elements whose local names are in `sign` and `encrypt`. */
    static void seal(Document envelope, Properties command) throws Exception {
        var header = new WSSecHeader();
        header.insertSecurityHeader(envelope);
        new WSSecTimestamp().build(envelope, header);
        if (command.containsKey("derived")) sealWithDerivedKeys(envelope, header, command);
        else sealWithCertificates(envelope, header, command);
    }

    static void sealWithCertificates(Document envelope, WSSecHeader header, Properties command) throws Exception {
        boolean isClient = command.get("sender").equals("client");
        var signature = new WSSecSignature();
        signature.setUserInfo(command.getProperty("sender"), "key");
        signature.setKeyIdentifierType(isClient ? WSConstants.BST_DIRECT_REFERENCE : WSConstants.ISSUER_SERIAL);
        if (command.containsKey("sha256")) {
            signature.setSignatureAlgorithm("http://www.w3.org/2001/04/xmldsig-more#rsa-sha256");
            signature.setDigestAlgo("http://www.w3.org/2001/04/xmlenc#sha256");
        }
        signature.setParts(partsOf(envelope, command.getProperty("sign"), false));
        signature.build(envelope, crypto, header);
        if (!command.containsKey("encrypt")) return;
        var encryption = new WSSecEncrypt();
        encryption.setUserInfo(isClient ? "service" : "client");
        encryption.setKeyIdentifierType(WSConstants.SKI_KEY_IDENTIFIER);
        encryption.setKeyEnc(WSConstants.KEYTRANSPORT_RSAOEP);
        encryption.setSymmetricEncAlgorithm(WSConstants.AES_256);
        encryption.setParts(partsOf(envelope, command.getProperty("encrypt"), true));
        encryption.build(envelope, crypto, header);
    }

    static void sealWithDerivedKeys(Document envelope, WSSecHeader header, Properties command) throws Exception {
        var signature = new WSSecDKSign();
        var encryption = new WSSecDKEncrypt();
        var key = new WSSecEncryptedKey();
        boolean isClient = command.get("sender").equals("client");
        if (isClient) {
            var user = new WSSecUsernameToken();
            user.setPasswordType(WSConstants.PASSWORD_TEXT);
            user.setUserInfo("alice", "Test-Passw0rd");
            user.build(envelope, header);
            key.setUserInfo("service");
            key.setKeyIdentifierType(WSConstants.THUMBPRINT_IDENTIFIER);
            key.setKeyEncAlgo(WSConstants.KEYTRANSPORT_RSAOEP);
            key.setSymmetricEncAlgorithm(WSConstants.AES_256);
            key.prepare(envelope, crypto);
            secret = key.getEphemeralKey();
            wrappedSecret = key.getEncryptedEphemeralKey();
            signature.setExternalKey(secret, key.getId());
            signature.setCustomValueType(WSConstants.WSS_ENC_KEY_VALUE_TYPE);
            encryption.setExternalKey(secret, key.getId());
            encryption.setCustomValueType(WSConstants.WSS_ENC_KEY_VALUE_TYPE);
        } else {
            signature.setExternalKey(secret, referenceToSecret(envelope));
            encryption.setExternalKey(secret, referenceToSecret(envelope));
        }
        signature.setSignatureAlgorithm(WSConstants.HMAC_SHA1);
        signature.setParts(partsOf(envelope, command.getProperty("sign"), false));
        signature.build(envelope, header);
        encryption.setSymmetricEncAlgorithm(WSConstants.AES_256);
        encryption.setParts(partsOf(envelope, command.getProperty("encrypt"), true));
        encryption.build(envelope, header);
        if (isClient) key.prependToHeader(header);
    }

    static Element referenceToSecret(Document envelope) throws Exception {
        var reference = new SecurityTokenReference(envelope);
        reference.setKeyIdentifierEncKeySHA1(hashOfSecret());
        reference.addTokenType(WSConstants.WSS_ENC_KEY_VALUE_TYPE);
        return reference.getElement();
    }

    static List<WSEncryptionPart> partsOf(Document envelope, String names, boolean encrypts) {
        var parts = new ArrayList<WSEncryptionPart>();
        for (String name : names.split(" ")) {
            Node element = envelope.getElementsByTagNameNS("*", name).item(0);
            boolean isHeader = element.getParentNode().getLocalName().equals("Header");
            String how = !encrypts ? "Element" : name.equals("Body") ? "Content" : isHeader ? "Header" : "Element";
            parts.add(new WSEncryptionPart(name, element.getNamespaceURI(), how));
        }
        return parts;
    }
}
