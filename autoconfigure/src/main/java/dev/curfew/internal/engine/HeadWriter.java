package dev.curfew.internal.engine;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static org.springframework.http.HttpHeaders.CONNECTION;
import static org.springframework.http.HttpHeaders.CONTENT_LENGTH;
import static org.springframework.http.HttpHeaders.EXPECT;
import static org.springframework.http.HttpHeaders.HOST;
import static org.springframework.http.HttpHeaders.PROXY_AUTHORIZATION;
import static org.springframework.http.HttpHeaders.TRANSFER_ENCODING;

import dev.curfew.Request;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.ProxyServer;
import java.io.IOException;
import java.io.OutputStream;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.io.HttpMessageWriter;
import org.apache.hc.core5.http.io.SessionOutputBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Puts the head of a request together, and writes it in one piece when the connection is told to send. HttpClient's writer
 * filters each character twice, which a token of a kilobyte makes costly, and {@link Request} has already refused or encoded
 * all that it would replace.
 */
final class HeadWriter implements HttpMessageWriter<ClassicHttpRequest> {

    private final StringBuilder head = new StringBuilder();
    private @Nullable SessionOutputBuffer output;

    /** {@code message} gives the host and the framing, which HttpClient has added to it by now. */
    void compose(Exchange exchange, HttpRequest message) {
        Request request = Messages.withAgentHeaders(exchange.request(), message);
        String host = message.getFirstHeader(HOST).getValue();
        String query = request.uri().getRawQuery();
        String target = query == null ? message.getPath() : message.getPath() + "?" + query;
        ProxyServer proxy = exchange.proxy();
        if (proxy != null && proxy.forwards(exchange.target())) {
            target = "http://" + host + target;
            String authorization = proxy.authorization();
            if (authorization != null) {
                request = request.withHeader(PROXY_AUTHORIZATION, authorization);
            }
        }
        begin(message.getMethod(), target, requireNonNullElse(request.header(HOST), host));
        // How a body is framed is the connection's business; a wrong hand-set value would corrupt it.
        request.withHeader(HOST, null)
                .withHeader(CONTENT_LENGTH, null)
                .withHeader(TRANSFER_ENCODING, null)
                .withHeader(EXPECT, null)
                .forEachHeader(this::add);
        add(message.getFirstHeader(CONTENT_LENGTH));
        add(message.getFirstHeader(TRANSFER_ENCODING));
        if (request.header(CONNECTION) == null) {
            add(CONNECTION, "keep-alive");
        }
    }

    void composeTunnel(Origin target, @Nullable String proxyAuthorization) {
        String authority = target.withoutZone().hostAndPort();
        begin("CONNECT", authority, authority);
        if (proxyAuthorization != null) {
            add(PROXY_AUTHORIZATION, proxyAuthorization);
        }
    }

    private void begin(String method, String target, String host) {
        head.setLength(0);
        head.append(method).append(' ').append(target).append(" HTTP/1.1\r\n");
        add(HOST, host); // first, as RFC 9110 asks in section 7.2
    }

    private void add(@Nullable Header header) {
        if (header != null) {
            add(header.getName(), header.getValue());
        }
    }

    private void add(String name, String value) {
        head.append(name).append(": ").append(value).append("\r\n");
    }

    /** The buffer that the head was written to, which the body must follow it through. */
    SessionOutputBuffer output() {
        return requireNonNull(output);
    }

    @Override
    public void write(ClassicHttpRequest message, SessionOutputBuffer buffer, OutputStream out) throws IOException {
        output = buffer;
        buffer.write(head.append("\r\n").toString().getBytes(ISO_8859_1), out);
    }
}
