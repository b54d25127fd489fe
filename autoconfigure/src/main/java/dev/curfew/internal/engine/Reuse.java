package dev.curfew.internal.engine;

import java.util.Iterator;
import org.apache.hc.client5.http.impl.DefaultClientConnectionReuseStrategy;
import org.apache.hc.core5.http.ConnectionReuseStrategy;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpMessage;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.HttpVersion;
import org.apache.hc.core5.http.protocol.HttpContext;

/** Says whether a connection can serve again. HttpClient decides all but the plainest case, which needs no tokenizer. */
final class Reuse implements ConnectionReuseStrategy {

    @Override
    public boolean keepAlive(HttpRequest request, HttpResponse response, HttpContext context) {
        return (response.getCode() != 204
                        && HttpVersion.HTTP_1_1.equals(response.getVersion())
                        && response.countHeaders("Content-Length") == 1
                        && isPlain(response)
                        && isPlain(request))
                || DefaultClientConnectionReuseStrategy.INSTANCE.keepAlive(request, response, context);
    }

    private static boolean isPlain(HttpMessage message) {
        for (Iterator<Header> all = message.headerIterator(); all.hasNext(); ) {
            Header header = all.next();
            String name = header.getName();
            if (name.equalsIgnoreCase("Transfer-Encoding")
                    || name.equalsIgnoreCase("Proxy-Connection")
                    || (name.equalsIgnoreCase("Connection") && !"keep-alive".equalsIgnoreCase(header.getValue()))) {
                return false;
            }
        }
        return true;
    }
}
