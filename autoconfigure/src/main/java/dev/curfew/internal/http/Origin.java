package dev.curfew.internal.http;

import java.net.URI;
import java.util.Locale;

/**
 * The scheme, host and port of a URL. It also reads the hosts that {@link URI#getHost()} gives up on, such as those
 * with an underscore.
 *
 * @param host put in lower case; an IPv6 address has no brackets, and its zone keeps its case
 * @param port the scheme's default if the URL has none
 */
public record Origin(String scheme, String host, int port) {

    public Origin {
        int zone = zoneOf(host);
        host = zone < 0
                ? host.toLowerCase(Locale.ROOT)
                : host.substring(0, zone).toLowerCase(Locale.ROOT) + host.substring(zone);
    }

    public static Origin of(URI uri) {
        String authority = uri.getRawAuthority();
        if (uri.getScheme() == null || authority == null) {
            throw new IllegalArgumentException("'" + Urls.mask(uri) + "' is not an absolute URL");
        }
        String scheme = uri.getScheme().toLowerCase(Locale.ROOT);
        String host = uri.getHost();
        int port = uri.getPort();
        if (host == null) {
            host = authority.substring(authority.lastIndexOf('@') + 1);
            int colon = host.lastIndexOf(':');
            if (colon >= 0) {
                port = Integer.parseInt(host.substring(colon + 1));
                host = host.substring(0, colon);
            }
        } else if (host.startsWith("[")) {
            host = host.substring(1, host.length() - 1);
        }
        return new Origin(scheme, host, port >= 0 ? port : defaultPort(scheme));
    }

    public static int defaultPort(String scheme) {
        return scheme.equals("https") ? 443 : scheme.startsWith("socks") ? 1080 : 80;
    }

    /** Whether the URL has this origin. Each call asks several times, so the usual spelling is answered without a copy. */
    public boolean contains(URI uri) {
        boolean spelledAlike = host.equals(uri.getHost())
                && scheme.equals(uri.getScheme())
                && port == (uri.getPort() >= 0 ? uri.getPort() : defaultPort(scheme));
        return spelledAlike || equals(of(uri));
    }

    /** As another machine knows it. The zone in {@code [fe80::1%eth0]} names an interface of this one. */
    public Origin withoutZone() {
        int zone = zoneOf(host);
        return zone < 0 ? this : new Origin(scheme, host.substring(0, zone), port);
    }

    private static int zoneOf(String host) {
        return host.indexOf(':') < 0 ? -1 : host.indexOf('%');
    }

    public boolean isSecure() {
        return scheme.equals("https");
    }

    public boolean isHttp() {
        return isSecure() || scheme.equals("http");
    }

    public boolean hasDefaultPort() {
        return port == defaultPort(scheme);
    }

    public String hostAndPort() {
        return (host.indexOf(':') >= 0 ? "[" + host + "]" : host) + ":" + port;
    }

    @Override
    public String toString() {
        return scheme + "://" + hostAndPort();
    }
}
