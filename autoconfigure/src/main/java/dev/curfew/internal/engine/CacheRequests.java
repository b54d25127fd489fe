package dev.curfew.internal.engine;

import dev.curfew.Request;
import java.util.Locale;
import org.apache.hc.core5.http.ClassicHttpRequest;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.message.BasicClassicHttpRequest;
import org.springframework.http.HttpHeaders;

/** Shows a request to HttpClient's cache in the form that it needs, and undoes that when the cache sends it on. */
final class CacheRequests {

    private CacheRequests() {}

    static ClassicHttpRequest toCache(Request request, String path) {
        ClassicHttpRequest lookup = new BasicClassicHttpRequest("GET", CacheRules.NOWHERE, path);
        request.forEachHeader(lookup::addHeader);
        if (asksAfreshByPragma(request)) {
            lookup.addHeader(HttpHeaders.CACHE_CONTROL, "no-cache");
        }
        CacheDirectives.add(lookup, CacheDirectives.spelledOut(lookup));
        return lookup;
    }

    /** HttpClient's cache ignores the older header, which counts where the newer is missing (RFC 7234, section 5.4). */
    private static boolean asksAfreshByPragma(Request request) {
        return request.header(HttpHeaders.CACHE_CONTROL) == null && says(request, HttpHeaders.PRAGMA, "no-cache");
    }

    /** Whether any line of {@code header} holds {@code directive}. */
    static boolean says(Request request, String header, String directive) {
        return request.header(header) != null // spares most calls a copy of their headers
                && request.headers().getOrEmpty(header).stream()
                        .anyMatch(line -> line.toLowerCase(Locale.ROOT).contains(directive));
    }

    /** {@code original} with the headers that the cache asks for, which may make it conditional. */
    static Request fromCache(ClassicHttpRequest asked, Request original) {
        Request request = original.withoutHeaders(name -> true);
        for (Header header : asked.getHeaders()) {
            if (!CacheDirectives.wasAdded(header)) {
                request = request.withAddedHeader(header.getName(), header.getValue());
            }
        }
        return request;
    }
}
