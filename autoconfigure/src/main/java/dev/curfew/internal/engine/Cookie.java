package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.http.Origin;
import dev.curfew.internal.net.Lookups;
import java.net.URI;
import java.time.DateTimeException;
import java.time.Instant;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import org.apache.hc.client5.http.cookie.MalformedCookieException;
import org.apache.hc.client5.http.impl.cookie.BasicClientCookie;
import org.apache.hc.client5.http.impl.cookie.LaxExpiresHandler;
import org.apache.hc.client5.http.psl.PublicSuffixMatcher;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * One cookie, by sections 5.2 to 5.4 of RFC 6265. HttpClient supplies only the dates and the public suffixes, because its
 * parser takes the quotes out of a value, and drops or widens a cookie for an attribute that a browser ignores.
 */
record Cookie(Key key, String value, Instant expiry, boolean secure) {

    /** The port of a cookie that names a domain. */
    private static final int ANY_PORT = -1;

    /** Stands for 80 and 443 alike, so that a session survives the redirect to https. */
    private static final int DEFAULT_PORT = 0;

    /** What a later cookie must share with this one to replace it. */
    record Key(String name, String domain, boolean subdomains, int port, String path) {}

    /** Returns null for a header that a browser would ignore. */
    static @Nullable Cookie parse(String header, URI from, PublicSuffixMatcher suffixes) {
        String[] parts = header.split(";", -1);
        String[] pair = parts[0].split("=", 2);
        if (pair.length < 2 || pair[0].isBlank()) {
            return null;
        }
        Map<String, String> attributes = attributesOf(parts);
        Origin origin = Origin.of(from);
        String name = pair[0].strip();
        String path = pathOf(attributes.getOrDefault("path", ""), from);
        String domain =
                attributes.getOrDefault("domain", "").toLowerCase(Locale.ROOT).replaceFirst("^\\.", "");
        Key key = domain.isEmpty()
                ? new Key(name, origin.host(), false, portOf(origin), path)
                : new Key(name, domain, isSite(domain, suffixes), ANY_PORT, path);
        return isWithin(origin.host(), key)
                ? new Cookie(key, pair[1].strip(), expiryOf(attributes), attributes.containsKey("secure"))
                : null;
    }

    boolean goesTo(Origin origin, String path) {
        return isWithin(origin.host(), key)
                && (key.port() == ANY_PORT || key.port() == portOf(origin))
                && (!secure || origin.isSecure())
                && isBelow(path.isEmpty() ? "/" : path, key.path());
    }

    boolean hasExpired(Instant now) {
        return !expiry.isAfter(now);
    }

    /** The list of public suffixes does not know them with a final dot, as in {@code co.uk.}. */
    private static boolean isSite(String domain, PublicSuffixMatcher suffixes) {
        String name = StringUtils.trimTrailingCharacter(domain, '.');
        return name.contains(".") && !suffixes.matches(name);
    }

    private static boolean isWithin(String host, Key key) {
        return host.equals(key.domain())
                || (key.subdomains() && host.endsWith("." + key.domain()) && !Lookups.isLiteral(host));
    }

    private static boolean isBelow(String path, String top) {
        return path.equals(top) || path.startsWith(top.endsWith("/") ? top : top + "/");
    }

    private static int portOf(Origin origin) {
        return origin.hasDefaultPort() ? DEFAULT_PORT : origin.port();
    }

    private static String pathOf(String attribute, URI from) {
        if (attribute.startsWith("/")) {
            return attribute;
        }
        int lastSlash = from.getRawPath().lastIndexOf('/');
        return lastSlash <= 0 ? "/" : from.getRawPath().substring(0, lastSlash);
    }

    /** The last of each name that can be read. The first part is the cookie itself. */
    private static Map<String, String> attributesOf(String[] parts) {
        Map<String, String> attributes = new HashMap<>();
        for (int i = 1; i < parts.length; i++) {
            String[] attribute = parts[i].split("=", 2);
            String name = attribute[0].strip().toLowerCase(Locale.ROOT);
            String value = attribute.length < 2 ? "" : attribute[1].strip();
            boolean readable = switch (name) {
                case "max-age" -> value.matches("-?\\d+");
                case "expires" -> dateOf(value) != null;
                default -> true;
            };
            if (readable) {
                attributes.put(name, value);
            }
        }
        return attributes;
    }

    private static Instant expiryOf(Map<String, String> attributes) {
        String maxAge = attributes.get("max-age");
        if (maxAge != null) {
            int seconds = (int) Double.parseDouble(maxAge); // the cast stops at about 68 years
            return seconds > 0 ? Instant.now().plusSeconds(seconds) : Instant.MIN;
        }
        return requireNonNullElse(dateOf(attributes.getOrDefault("expires", "")), Instant.MAX);
    }

    private static @Nullable Instant dateOf(String text) {
        BasicClientCookie dated = new BasicClientCookie("dated", "");
        try {
            LaxExpiresHandler.INSTANCE.parse(dated, text);
            return dated.getExpiryInstant();
        } catch (MalformedCookieException | DateTimeException e) {
            return null;
        }
    }
}
