package dev.curfew.internal.engine;

import dev.curfew.Request;
import dev.curfew.RequestBody;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.http.Origin;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.net.URIAuthority;
import org.springframework.http.HttpHeaders;

/** Translates Curfew's requests into HttpClient's. */
final class Messages {

    /** All that a message holds of Curfew's and HttpClient's own, as they spell it. */
    private static final Set<String> OWN_HEADERS = Set.of(
            HttpHeaders.HOST,
            HttpHeaders.USER_AGENT,
            HttpHeaders.CONNECTION,
            HttpHeaders.CONTENT_TYPE,
            HttpHeaders.CONTENT_LENGTH,
            HttpHeaders.TRANSFER_ENCODING);

    private Messages() {}

    /**
     * Only what HttpClient needs to frame the body. It copies a message, searches its headers many times and logs its path,
     * so the headers and the query, which may hold a key, go straight to {@link HeadWriter}.
     */
    static HttpUriRequestBase toMessage(Request request, Origin target, Scope scope, Runnable abort) {
        checkSendable(request);
        HttpUriRequestBase message = new HttpUriRequestBase(request.method().name(), request.uri());
        if (request.uri().getRawQuery() != null) {
            message.setPath(message.getPath().substring(0, message.getPath().indexOf('?')));
        }
        message.setAuthority(
                new URIAuthority(target.withoutZone().host(), target.hasDefaultPort() ? -1 : target.port()));
        RequestBody body = request.body();
        if (body != null) {
            message.setEntity(new Upload(body, scope, abort));
            // HttpClient refuses an OPTIONS that has a body and no type.
            message.addHeader(HttpHeaders.CONTENT_TYPE, request.header(HttpHeaders.CONTENT_TYPE));
        }
        return message;
    }

    /** Adds what a tracing agent has set on HttpClient's message. It replaces the request's own, as it would there. */
    static Request withAgentHeaders(Request request, HttpRequest message) {
        for (Iterator<Header> all = message.headerIterator(); all.hasNext(); ) {
            Header header = all.next();
            try {
                if (!OWN_HEADERS.contains(header.getName())) {
                    request = request.withHeader(header.getName(), header.getValue());
                }
            } catch (IllegalArgumentException e) {
                // It cannot be sent as it is, and a trace is not worth a call.
            }
        }
        return request;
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
