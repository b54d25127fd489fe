package dev.curfew.internal.http;

import static java.util.Objects.requireNonNullElse;

import java.net.IDN;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A URL or a reference in encoded parts. Parsing is lenient, and encodes only what has to be.
 *
 * @param root the scheme and authority without user information, or empty for a relative reference
 * @param query without its question mark; null if there is none
 */
public record Url(
        String root,
        @Nullable String userInfo,
        String path,
        @Nullable String query) {

    private static final Pattern ABSOLUTE = Pattern.compile("([a-zA-Z][a-zA-Z0-9+.-]*)://([^/\\\\]*)");
    private static final Pattern HOST_AND_PORT = Pattern.compile("(\\[[^\\]]+]|[^:]+)(?::(\\d{0,5}))?");
    private static final Pattern OTHER_SCHEME = Pattern.compile("[a-zA-Z][a-zA-Z0-9+.-]*:(?!//)");
    private static final Pattern HOST_NAME = Pattern.compile("[a-zA-Z0-9_~.-]+");

    /** {@link IDN} follows IDNA2003, which replaces or drops these. Since IDNA2008 they tell one domain from another. */
    private static final Pattern DEVIATION = Pattern.compile("[\\u00DF\\u1E9E\\u03C2\\u200C\\u200D]");

    public static Url parse(String text) {
        String rest = text.strip();
        int hash = rest.indexOf('#');
        rest = hash < 0 ? rest : rest.substring(0, hash);
        int mark = rest.indexOf('?');
        String query = mark < 0 ? null : Percent.repairQuery(rest.substring(mark + 1));
        rest = mark < 0 ? rest : rest.substring(0, mark);
        Matcher absolute = rest.startsWith("/") ? null : ABSOLUTE.matcher(rest);
        if (absolute == null || !absolute.lookingAt()) {
            return new Url("", null, Percent.repairPath(rest), query);
        }
        String authority = absolute.group(2);
        int at = authority.lastIndexOf('@');
        String root =
                absolute.group(1).toLowerCase(Locale.ROOT) + "://" + hostAndPort(authority.substring(at + 1), text);
        String path = rest.substring(absolute.end());
        path = path.startsWith("\\") ? "/" + path.substring(1) : path;
        return new Url(root, at < 0 ? null : authority.substring(0, at), Percent.repairPath(path), query);
    }

    private static String hostAndPort(String text, String url) {
        Matcher matcher = HOST_AND_PORT.matcher(text);
        if (matcher.matches()) {
            String host = matcher.group(1);
            host = host.startsWith("[") ? host : toAscii(host, url);
            String port = requireNonNullElse(matcher.group(2), "");
            if ((matcher.group(1).startsWith("[") || HOST_NAME.matcher(host).matches())
                    && (port.isEmpty() || Integer.parseInt(port) <= 0xffff)) {
                return port.isEmpty() ? host : host + ":" + port;
            }
        }
        throw noValidHost(url);
    }

    private static String toAscii(String host, String url) {
        String name = Percent.decode(host);
        if (DEVIATION.matcher(name).find()) {
            throw new IllegalArgumentException("'" + Urls.maskUnusable(url)
                    + "' has a sharp s, a final sigma or a zero-width joiner in its host, which Java would turn"
                    + " into another domain; write the host in its xn-- form");
        }
        try {
            return IDN.toASCII(name, IDN.ALLOW_UNASSIGNED);
        } catch (IllegalArgumentException e) {
            throw noValidHost(url);
        }
    }

    public static IllegalArgumentException noValidHost(String url) {
        return new IllegalArgumentException("'" + Urls.maskUnusable(url) + "' has no valid host and port"
                + (url.contains("@") ? "; any /, \\, ? or # in a user name or password must be percent-encoded" : ""));
    }

    public boolean isAbsolute() {
        return !root.isEmpty();
    }

    /** The {@code Authorization} value that the user information stands for, as curl would send it. */
    public @Nullable String authorization() {
        return userInfo == null ? null : HeaderRules.basic(username(), password());
    }

    public String username() {
        return userInfo == null ? "" : Percent.decode(userInfo.split(":", 2)[0]);
    }

    public String password() {
        int colon = userInfo == null ? -1 : userInfo.indexOf(':');
        return userInfo == null || colon < 0 ? "" : Percent.decode(userInfo.substring(colon + 1));
    }

    /** This path with another joined to it by one slash. */
    public String joinPath(String other) {
        if (other.isEmpty()) {
            return path;
        }
        int start = 0;
        while (start < other.length() && other.charAt(start) == '/') {
            start++;
        }
        return (path.endsWith("/") ? path : path + "/") + other.substring(start);
    }

    /** Resolves a reference as a browser follows a link (RFC 3986, section 5.2). */
    public Url resolve(String reference) {
        if (OTHER_SCHEME.matcher(reference).lookingAt()) {
            throw new IllegalArgumentException("'" + Urls.maskUnusable(reference) + "' has a scheme and no host");
        }
        Url other = parse(reference.startsWith("//") ? root.substring(0, root.indexOf('/')) + reference : reference);
        if (!other.isAbsolute() && other.path.isEmpty()) {
            return new Url(root, null, path, other.query != null ? other.query : query);
        }
        String directory = path.isEmpty() ? "/" : path.substring(0, path.lastIndexOf('/') + 1);
        String merged = other.isAbsolute() || other.path.startsWith("/") ? other.path : directory + other.path;
        return new Url(other.isAbsolute() ? other.root : root, null, withoutDotSegments(merged), other.query);
    }

    private static String withoutDotSegments(String path) {
        Deque<String> kept = new ArrayDeque<>();
        String[] segments = path.split("/", -1);
        for (int i = 1; i < segments.length; i++) {
            boolean dots = segments[i].equals(".") || segments[i].equals("..");
            if (segments[i].equals("..")) {
                kept.pollLast();
            }
            if (!dots || i == segments.length - 1) {
                kept.add(dots ? "" : segments[i]);
            }
        }
        return "/" + String.join("/", kept);
    }

    /** The URL without its user information. */
    public URI toUri() {
        String text = query == null ? root + path : root + path + "?" + query;
        try {
            return new URI(text);
        } catch (URISyntaxException e) {
            // The cause is left out because it quotes the query.
            throw new IllegalArgumentException("'" + Urls.mask(text) + "' is not a valid URL: " + e.getReason());
        }
    }

    @Override
    public String toString() {
        return Urls.mask(query == null ? root + path : root + path + "?" + query);
    }
}
