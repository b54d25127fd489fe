package dev.curfew.internal.engine;

import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import java.net.URI;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.hc.client5.http.psl.PublicSuffixMatcher;
import org.apache.hc.client5.http.psl.PublicSuffixMatcherLoader;

/** A client's cookies, by RFC 6265. A cookie without a domain also stays with its port, as other credentials do. */
public final class CookieJar {

    /** What RFC 6265 asks a browser to hold at least. */
    private static final int MAX_COOKIES = 3000;

    private static final int MAX_COOKIE_LENGTH = 4096;

    private final PublicSuffixMatcher suffixes = PublicSuffixMatcherLoader.getDefault();
    private final Map<Cookie.Key, Cookie> cookies = new LinkedHashMap<>(); // guarded by this
    private volatile long version;

    /** Changes whenever a cookie does. */
    public long version() {
        return version;
    }

    /** The names and values to send, the most specific path first. */
    public synchronized List<Map.Entry<String, String>> load(URI uri) {
        Origin origin = Origin.of(uri);
        Instant now = Instant.now();
        cookies.values().removeIf(cookie -> cookie.hasExpired(now));
        return cookies.values().stream()
                .filter(cookie -> cookie.goesTo(origin, uri.getRawPath()))
                .sorted(Comparator.comparingInt(cookie -> -cookie.key().path().length()))
                .map(cookie -> Map.entry(cookie.key().name(), cookie.value()))
                .toList();
    }

    public void save(URI uri, List<String> setCookies) {
        for (String header : setCookies) {
            Cookie cookie = canGoBack(header) ? Cookie.parse(header, uri, suffixes) : null;
            if (cookie != null) {
                put(cookie);
            }
        }
    }

    private static boolean canGoBack(String header) {
        try {
            HeaderRules.check("Cookie", header);
            return header.length() <= MAX_COOKIE_LENGTH;
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    private synchronized void put(Cookie cookie) {
        if (cookie.hasExpired(Instant.now())) {
            if (cookies.remove(cookie.key()) != null) {
                version = version + 1;
            }
            return;
        }
        Cookie before = cookies.put(cookie.key(), cookie);
        if (before == null || !before.value().equals(cookie.value())) {
            version = version + 1;
        }
        if (cookies.size() > MAX_COOKIES) {
            cookies.remove(cookies.keySet().iterator().next());
        }
    }
}
