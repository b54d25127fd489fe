package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.Request;
import dev.curfew.RequestBody;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.ProxyServer;
import java.util.Iterator;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.net.URIAuthority;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Translates between Curfew's messages and HttpClient's. */
final class Messages {

    private Messages() {}

    static HttpUriRequestBase toMessage(Request request, Origin target, @Nullable ProxyServer proxy, Runnable abort) {
        HttpUriRequestBase message = new HttpUriRequestBase(request.method().name(), request.uri());
        message.setAuthority(new URIAuthority(target.host(), target.hasDefaultPort() ? -1 : target.port()));
        request.forEachHeader((name, value) -> {
            // How a body is framed is the connection's business; a wrong hand-set value would corrupt it.
            if (!name.equalsIgnoreCase(HttpHeaders.CONTENT_LENGTH)
                    && !name.equalsIgnoreCase(HttpHeaders.TRANSFER_ENCODING)
                    && !name.equalsIgnoreCase(HttpHeaders.EXPECT)) {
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

    static HttpHeaders headersOf(org.apache.hc.core5.http.HttpResponse response) {
        HttpHeaders headers = new HttpHeaders();
        for (Iterator<Header> all = response.headerIterator(); all.hasNext(); ) {
            Header header = all.next();
            if (!header.getName().isEmpty()) {
                headers.add(header.getName(), requireNonNullElse(header.getValue(), ""));
            }
        }
        return headers;
    }
}
