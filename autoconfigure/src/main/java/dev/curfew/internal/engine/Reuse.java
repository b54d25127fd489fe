package dev.curfew.internal.engine;

import static org.springframework.http.HttpHeaders.CONNECTION;

import dev.curfew.Request;
import java.util.Iterator;
import org.apache.hc.client5.http.impl.DefaultClientConnectionReuseStrategy;
import org.apache.hc.core5.http.ConnectionReuseStrategy;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.HttpVersion;
import org.apache.hc.core5.http.protocol.HttpContext;

/** Says whether a connection can serve again. HttpClient decides all but the plainest case, which needs no tokenizer. */
final class Reuse implements ConnectionReuseStrategy {

    @Override
    public boolean keepAlive(HttpRequest request, HttpResponse response, HttpContext context) {
        Exchange exchange = Exchange.of(context);
        if (exchange.isConnectionRetired()) {
            return false;
        }
        Request own = exchange.request();
        if (own.header(CONNECTION) != null) {
            // HttpClient's message lacks the request's own headers, and this one may say "close".
            request.setHeader(CONNECTION, String.join(",", own.headers().getOrEmpty(CONNECTION)));
        } else if (response.getCode() != 204
                && HttpVersion.HTTP_1_1.equals(response.getVersion())
                && response.countHeaders("Content-Length") == 1
                && isPlain(response)) {
            return true;
        }
        return DefaultClientConnectionReuseStrategy.INSTANCE.keepAlive(request, response, context);
    }

    private static boolean isPlain(HttpResponse response) {
        for (Iterator<Header> all = response.headerIterator(); all.hasNext(); ) {
            Header header = all.next();
            String name = header.getName();
            if (name.equalsIgnoreCase("Transfer-Encoding")
                    || name.equalsIgnoreCase("Proxy-Connection")
                    || (name.equalsIgnoreCase(CONNECTION) && !"keep-alive".equalsIgnoreCase(header.getValue()))) {
                return false;
            }
        }
        return true;
    }
}
