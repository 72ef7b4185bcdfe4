// SOAP with attachments as Java does it: SAAJ's reference implementation for document/literal, and Axis 1.4 for rpc/encoded.
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.net.InetSocketAddress;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Hashtable;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import javax.activation.DataHandler;
import javax.mail.util.ByteArrayDataSource;
import javax.xml.namespace.QName;
import javax.xml.rpc.ParameterMode;
import javax.xml.soap.AttachmentPart;
import javax.xml.soap.MessageFactory;
import javax.xml.soap.MimeHeaders;
import javax.xml.soap.SOAPElement;
import javax.xml.soap.SOAPMessage;
import org.apache.axis.Message;
import org.apache.axis.MessageContext;
import org.apache.axis.client.Call;
import org.apache.axis.configuration.XMLStringProvider;
import org.apache.axis.server.AxisServer;
import org.apache.axis.transport.http.HTTPConstants;

public class Peer {
  static final String NAMESPACE = "urn:claims";
  static final byte[] BYTES = {0, 13, 10, 45, 45, (byte) 255};

  public static void main(String[] args) throws Exception {
    switch (args[0]) {
      case "host" -> host();
      case "saaj" -> callWithSaaj(args[1]);
      default -> callWithAxis(args[1]);
    }
  }

  /** Axis's service. */
  public static class Files {
    public DataHandler reverse(String name, DataHandler file) throws Exception {
      byte[] bytes = file.getInputStream().readAllBytes();
      byte[] reversed = new byte[bytes.length];
      for (int at = 0; at < bytes.length; at++) reversed[at] = bytes[bytes.length - 1 - at];
      // No `+`: Axis reads this class's bytecode, and does not know what javac makes of that.
      return new DataHandler(new ByteArrayDataSource(reversed, "application/x-".concat(name)));
    }
  }

  static void host() throws Exception {
    AxisServer axis = new AxisServer(new XMLStringProvider("""
        <deployment xmlns="http://xml.apache.org/axis/wsdd/" xmlns:java="http://xml.apache.org/axis/wsdd/providers/java">
          <service name="Files" provider="java:RPC">
            <namespace>urn:files</namespace>
            <parameter name="className" value="Peer$Files"/>
            <parameter name="allowedMethods" value="*"/>
          </service>
        </deployment>"""));
    HttpServer server = HttpServer.create(new InetSocketAddress("127.0.0.1", 0), 0);
    String address = "http://127.0.0.1:" + server.getAddress().getPort();
    server.createContext("/saaj", exchange -> answer(exchange, () -> serveWithSaaj(exchange)));
    server.createContext("/axis", exchange -> answer(exchange, () -> serveWithAxis(axis, address, exchange)));
    server.start();
    System.out.println("ready " + address);
    // Until the test ends.
    System.in.readAllBytes();
    System.exit(0);
  }

  record Reply(String contentType, byte[] body) {}

  static void answer(HttpExchange exchange, java.util.concurrent.Callable<Reply> serve) throws java.io.IOException {
    Reply reply;
    int status = 200;
    try {
      reply = serve.call();
    } catch (Exception error) {
      reply = new Reply("text/plain", error.toString().getBytes());
      status = 500;
    }
    exchange.getResponseHeaders().set("Content-Type", reply.contentType);
    exchange.sendResponseHeaders(status, reply.body.length);
    exchange.getResponseBody().write(reply.body);
    exchange.close();
  }

  static Reply serveWithAxis(AxisServer axis, String address, HttpExchange exchange) throws Exception {
    MessageContext context = new MessageContext(axis);
    context.setTargetService("Files");
    context.setProperty(MessageContext.TRANS_URL, address + "/axis");
    if (exchange.getRequestMethod().equals("GET")) {
      axis.generateWSDL(context);
      var wsdl = (org.w3c.dom.Document) context.getProperty("WSDL");
      return new Reply("text/xml", org.apache.axis.utils.XMLUtils.DocumentToString(wsdl).getBytes());
    }
    String contentType = exchange.getRequestHeaders().getFirst("Content-Type");
    context.setRequestMessage(new Message(exchange.getRequestBody(), false, contentType, null));
    axis.invoke(context);
    Message reply = context.getResponseMessage();
    String replyType = reply.getContentType(context.getSOAPConstants());
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    reply.writeTo(body);
    return new Reply(replyType, body.toByteArray());
  }

  static void callWithAxis(String address) throws Exception {
    Call call = new Call(address);
    // In chunks, since Axis's Content-Length misses the Date line that today's JavaMail puts in front of the parts.
    call.setProperty(MessageContext.HTTP_TRANSPORT_VERSION, HTTPConstants.HEADER_PROTOCOL_V11);
    call.setProperty(HTTPConstants.REQUEST_HEADERS, new Hashtable<>(Map.of("Transfer-Encoding", "chunked")));
    QName dataHandler = new QName("http://xml.apache.org/xml-soap", "DataHandler");
    call.setOperationName(new QName("urn:files", "reverse"));
    call.addParameter("name", org.apache.axis.Constants.XSD_STRING, ParameterMode.IN);
    call.addParameter("file", dataHandler, ParameterMode.IN);
    call.setReturnType(dataHandler, DataHandler.class);
    var file = new DataHandler(new ByteArrayDataSource(BYTES, "application/pdf"));
    var result = (DataHandler) call.invoke(new Object[] {"a", file});
    System.out.println(result.getContentType() + " " + HexFormat.of().formatHex(result.getInputStream().readAllBytes()));
  }

  static MessageFactory saaj() {
    return new com.sun.xml.messaging.saaj.soap.ver1_1.SOAPMessageFactory1_1Impl();
  }

  /** A message with a swaRef, a MIME part and an attachment that nothing names. */
  static SOAPMessage claim(String wrapper, String partName, String note) throws Exception {
    SOAPMessage message = saaj().createMessage();
    SOAPElement body = message.getSOAPBody().addChildElement(new QName(NAMESPACE, wrapper, "c"));
    body.addChildElement("note", "c").addTextNode(note);
    body.addChildElement("form", "c").addTextNode("cid:form@example.org");
    attach(message, "<other@example.org>", "text/plain", "loose".getBytes());
    attach(message, "<" + partName + "=1@example.org>", "image/jpeg", BYTES);
    attach(message, "<form@example.org>", "application/pdf", "form".getBytes());
    message.saveChanges();
    return message;
  }

  static void attach(SOAPMessage message, String id, String type, byte[] bytes) throws Exception {
    AttachmentPart part = message.createAttachmentPart();
    part.setRawContentBytes(bytes, 0, bytes.length, type);
    part.setContentId(id);
    message.addAttachmentPart(part);
  }

  /** What SAAJ finds: the attachment of the swaRef, and then each part by the start of its id. */
  static String describe(SOAPMessage message) throws Exception {
    var form = (SOAPElement) message.getSOAPBody().getElementsByTagNameNS(NAMESPACE, "form").item(0);
    List<String> found = new ArrayList<>();
    found.add("form " + new String(message.getAttachment(form).getRawContentBytes(), StandardCharsets.UTF_8));
    for (Iterator<AttachmentPart> parts = message.getAttachments(); parts.hasNext(); ) {
      AttachmentPart part = parts.next();
      String name = part.getContentId().replaceAll("^<([a-z]*).*", "$1");
      found.add(name + " " + part.getContentType() + " " + HexFormat.of().formatHex(part.getRawContentBytes()));
    }
    return String.join("|", found);
  }

  static Reply serveWithSaaj(HttpExchange exchange) throws Exception {
    MimeHeaders headers = new MimeHeaders();
    headers.addHeader("Content-Type", exchange.getRequestHeaders().getFirst("Content-Type"));
    SOAPMessage request = saaj().createMessage(headers, new ByteArrayInputStream(exchange.getRequestBody().readAllBytes()));
    SOAPMessage reply = claim("SubmitResponse", "receipt", describe(request));
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    reply.writeTo(body);
    return new Reply(reply.getMimeHeaders().getHeader("Content-Type")[0], body.toByteArray());
  }

  static void callWithSaaj(String address) throws Exception {
    SOAPMessage request = claim("Submit", "photo", "from Java");
    request.getMimeHeaders().addHeader("SOAPAction", "\"urn:claims/IClaims/Submit\"");
    var connection = new com.sun.xml.messaging.saaj.client.p2p.HttpSOAPConnectionFactory().createConnection();
    System.out.println(describe(connection.call(request, new URL(address))));
  }
}
