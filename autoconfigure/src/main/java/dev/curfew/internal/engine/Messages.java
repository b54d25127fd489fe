package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.Request;
import dev.curfew.RequestBody;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.ProxyServer;
import java.util.List;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.net.URIAuthority;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Translates Curfew's requests into HttpClient's. */
final class Messages {

    private Messages() {}

    /** The message lacks its query until {@link #addQuery}, since HttpClient logs it at DEBUG, and it may hold a key. */
    static HttpUriRequestBase toMessage(Request request, Origin target, @Nullable ProxyServer proxy, Runnable abort) {
        checkSendable(request);
        HttpUriRequestBase message = new HttpUriRequestBase(request.method().name(), request.uri());
        if (request.uri().getRawQuery() != null) {
            message.setPath(message.getPath().substring(0, message.getPath().indexOf('?')));
        }
        message.setAuthority(new URIAuthority(target.host(), target.hasDefaultPort() ? -1 : target.port()));
        // First, as RFC 9110 asks in section 7.2.
        message.addHeader(
                HttpHeaders.HOST, requireNonNullElse(request.header(HttpHeaders.HOST), message.getAuthority()));
        request.forEachHeader((name, value) -> {
            // How a body is framed is the connection's business; a wrong hand-set value would corrupt it.
            if (!name.equalsIgnoreCase(HttpHeaders.CONTENT_LENGTH)
                    && !name.equalsIgnoreCase(HttpHeaders.TRANSFER_ENCODING)
                    && !name.equalsIgnoreCase(HttpHeaders.EXPECT)
                    && !name.equalsIgnoreCase(HttpHeaders.HOST)) {
                message.addHeader(name, value);
            }
        });
        if (proxy != null && proxy.forwards(target)) {
            message.setPath("http://" + message.getAuthority() + message.getPath());
            if (proxy.authorization() != null) {
                message.setHeader(HttpHeaders.PROXY_AUTHORIZATION, proxy.authorization());
            }
        }
        RequestBody body = request.body();
        if (body != null) {
            message.setEntity(new Upload(body, abort));
        }
        return message;
    }

    static void addQuery(Request request, HttpRequest message) {
        String query = request.uri().getRawQuery();
        if (query != null) {
            message.setPath(message.getPath() + "?" + query);
        }
    }

    /** HttpClient would refuse these only after connecting, and as a fault of the network, which is then retried. */
    private static void checkSendable(Request request) {
        String method = request.method().name();
        if (method.equalsIgnoreCase("TRACE")) {
            if (request.body() != null) {
                throw new IllegalArgumentException(request + " has a body, which a TRACE cannot have. Remove it.");
            }
            for (String secret : List.of(HttpHeaders.AUTHORIZATION, HttpHeaders.COOKIE)) {
                if (request.header(secret) != null) {
                    throw new IllegalArgumentException(request + " has the header " + secret
                            + ", which the server would echo. Send a TRACE without credentials or cookies.");
                }
            }
        } else if (method.equalsIgnoreCase("OPTIONS")
                && request.body() != null
                && request.header(HttpHeaders.CONTENT_TYPE) == null) {
            throw new IllegalArgumentException(request + " has a body, so it needs a Content-Type.");
        }
    }
}
