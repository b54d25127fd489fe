package dev.curfew.internal.net;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Url;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An HTTP or SOCKS5 proxy. An empty user name means no credentials. */
public record ProxyServer(Origin origin, String username, String password) {

    /**
     * Reads a URL. As for curl, one with no scheme is HTTP.
     *
     * @throws IllegalArgumentException if it is not one of a proxy that Curfew can speak to
     */
    public static ProxyServer parse(String text, @Nullable String username, @Nullable String password) {
        String absolute = text.contains("://") ? text : "http://" + text.strip();
        // A proxy has no path, so this is a password that is not encoded, and the user name would pass for the host.
        if (absolute.matches(".*://.*[/\\\\?#].*@.*")) {
            throw Url.noValidHost(absolute);
        }
        Url url = Url.parse(absolute);
        Origin origin = Origin.of(url.toUri());
        if (!Set.of("http", "socks", "socks5", "socks5h").contains(origin.scheme())) {
            throw new IllegalArgumentException(
                    "A proxy's URL starts with http:// or socks5://, not " + origin.scheme() + "://");
        }
        return new ProxyServer(
                origin, requireNonNullElse(username, url.username()), requireNonNullElse(password, url.password()));
    }

    public boolean isSocks() {
        return !origin.isHttp();
    }

    /** Whether the proxy gets the request itself, not a tunnel. */
    public boolean forwards(Origin target) {
        return !isSocks() && !target.isSecure();
    }

    public @Nullable String authorization() {
        return username.isEmpty() ? null : HeaderRules.basic(username, password);
    }

    @Override
    public String toString() {
        return origin.toString();
    }
}
