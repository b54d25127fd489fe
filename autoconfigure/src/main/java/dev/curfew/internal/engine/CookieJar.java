package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import java.net.URI;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import org.apache.hc.client5.http.cookie.Cookie;
import org.apache.hc.client5.http.cookie.CookieOrigin;
import org.apache.hc.client5.http.cookie.CookieSpec;
import org.apache.hc.client5.http.cookie.MalformedCookieException;
import org.apache.hc.client5.http.impl.cookie.RFC6265CookieSpecFactory;
import org.apache.hc.client5.http.psl.PublicSuffixMatcherLoader;
import org.apache.hc.core5.http.message.BasicHeader;
import org.jspecify.annotations.Nullable;

/** A client's cookies, by RFC 6265. A cookie without a domain also stays with its port, as other credentials do. */
public final class CookieJar {

    /** What RFC 6265 asks a browser to hold at least. */
    private static final int MAX_COOKIES = 3000;

    private static final int MAX_COOKIE_LENGTH = 4096;
    private static final Pattern EXPIRES = Pattern.compile("(?i);\\s*expires\\s*=[^;]*");

    private final CookieSpec spec = new RFC6265CookieSpecFactory(
                    RFC6265CookieSpecFactory.CompatibilityLevel.RELAXED, PublicSuffixMatcherLoader.getDefault())
            .create(null);
    private final Map<Key, Cookie> cookies = new LinkedHashMap<>(); // guarded by this
    private volatile long version;

    /** {@code origin} is null for a cookie that names a domain. */
    private record Key(
            String name,
            String domain,
            String path,
            @Nullable Origin origin) {}

    /** Changes whenever a cookie does. */
    public long version() {
        return version;
    }

    /** The names and values to send, the most specific path first. */
    public synchronized List<Map.Entry<String, String>> load(URI uri) {
        Origin origin = Origin.of(uri);
        CookieOrigin target = cookieOrigin(uri);
        Instant now = Instant.now();
        cookies.values().removeIf(cookie -> cookie.isExpired(now));
        return cookies.entrySet().stream()
                .filter(each -> reaches(each.getKey().origin(), origin) && spec.match(each.getValue(), target))
                .sorted(Comparator.comparingInt(each -> -each.getKey().path().length()))
                .map(each -> Map.entry(
                        each.getKey().name(), requireNonNullElse(each.getValue().getValue(), "")))
                .toList();
    }

    private static boolean reaches(@Nullable Origin from, Origin to) {
        return from == null
                || from.equals(to)
                || (from.host().equals(to.host()) && from.hasDefaultPort() && to.hasDefaultPort());
    }

    public void save(URI uri, List<String> setCookies) {
        for (String header : setCookies) {
            try {
                HeaderRules.check("Set-Cookie", header);
                for (Cookie cookie : header.length() > MAX_COOKIE_LENGTH ? List.<Cookie>of() : parse(header, uri)) {
                    spec.validate(cookie, cookieOrigin(uri));
                    put(
                            new Key(
                                    cookie.getName(),
                                    cookie.getDomain(),
                                    cookie.getPath(),
                                    cookie.containsAttribute(Cookie.DOMAIN_ATTR) ? null : Origin.of(uri)),
                            cookie);
                }
            } catch (MalformedCookieException | IllegalArgumentException e) {
                // A browser ignores it too.
            }
        }
    }

    /** A date that is none costs a cookie only its expiry (section 5.2.1), where HttpClient would fail. */
    private List<Cookie> parse(String header, URI uri) throws MalformedCookieException {
        try {
            return spec.parse(new BasicHeader("Set-Cookie", header), cookieOrigin(uri));
        } catch (MalformedCookieException | DateTimeException e) {
            return spec.parse(
                    new BasicHeader("Set-Cookie", EXPIRES.matcher(header).replaceAll("")), cookieOrigin(uri));
        }
    }

    private synchronized void put(Key key, Cookie cookie) {
        Cookie before = cookies.put(key, cookie);
        if (before == null
                || !Objects.equals(before.getValue(), cookie.getValue())
                || cookie.isExpired(Instant.now())) {
            version = version + 1;
        }
        if (cookies.size() > MAX_COOKIES) {
            cookies.remove(cookies.keySet().iterator().next());
        }
    }

    private static CookieOrigin cookieOrigin(URI uri) {
        Origin origin = Origin.of(uri);
        return new CookieOrigin(origin.host(), origin.port(), uri.getRawPath(), origin.isSecure());
    }
}
