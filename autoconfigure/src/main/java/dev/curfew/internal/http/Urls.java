package dev.curfew.internal.http;

import static java.util.Objects.requireNonNullElse;

import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads, changes and masks queries. */
public final class Urls {

    public static final String MASK = "***";

    private static final Pattern USER_INFO = Pattern.compile("^([^/?#]*//)[^/?#]*@");
    private static final Pattern SESSION_ID = Pattern.compile("(?i)(;jsessionid=)[^;/]*");
    private static final Pattern UP_TO_LAST_AT =
            Pattern.compile("(?s)\\s*+(?!/[^/])([a-zA-Z][a-zA-Z0-9+.-]*://)?(.*)@");

    private Urls() {}

    public static String mask(URI uri) {
        return mask(uri.toString());
    }

    /** Hides query values, user information, a servlet session's id and the fragment, in text that need not be a valid URL. */
    public static String mask(String url) {
        if (hasNothingToMask(url)) {
            return Text.printable(url);
        }
        String[] parts = USER_INFO
                .matcher(url.split("#", 2)[0])
                .replaceFirst("$1" + MASK + "@")
                .split("\\?", 2);
        String start = SESSION_ID.matcher(parts[0]).replaceAll("$1" + MASK);
        if (parts.length == 1) {
            return Text.printable(start);
        }
        StringJoiner query = new StringJoiner("&");
        for (String pair : split(parts[1])) {
            query.add(pair.substring(0, pair.indexOf('=') + 1) + MASK);
        }
        return Text.printable(start + "?" + query);
    }

    /** A quick test that most URLs pass. One that fails it may still come through {@link #mask(String)} unchanged. */
    public static boolean hasNothingToMask(String url) {
        return url.indexOf('?') < 0 && url.indexOf('@') < 0 && url.indexOf('#') < 0 && url.indexOf(';') < 0;
    }

    /**
     * Masks a URL that is refused. A password that is not encoded may be what spoils it, so all before the last
     * {@code @} is hidden, and what follows too if that may be part of a query.
     */
    public static String maskUnusable(String url) {
        Matcher start = UP_TO_LAST_AT.matcher(url);
        if (!start.lookingAt()) {
            return mask(url);
        }
        boolean inQuery = start.group(2).contains("?") || start.group(2).contains("#");
        return requireNonNullElse(start.group(1), "") + MASK + (inQuery ? "" : "@" + mask(url.substring(start.end())));
    }

    /** The URL as it can be sent. {@link URI} lets text outside ASCII stand unencoded. */
    public static URI encoded(URI uri) {
        String text = uri.toString();
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > 0x7f) {
                return Url.parse(text).toUri();
            }
        }
        return uri;
    }

    /** The pairs of a query, still encoded. */
    public static List<String> split(@Nullable String query) {
        return query == null || query.isEmpty() ? List.of() : List.of(query.split("&", -1));
    }

    /** The decoded name of an encoded pair. */
    public static String nameOf(String pair) {
        return decodeForm(pair.split("=", 2)[0]);
    }

    public static String encodePair(String name, String value) {
        return Percent.encode(name) + "=" + Percent.encode(value);
    }

    public static List<Map.Entry<String, String>> decodePairs(String query) {
        return split(query).stream()
                .filter(pair -> !pair.isEmpty())
                .map(pair -> pair.split("=", 2))
                .map(parts -> Map.entry(decodeForm(parts[0]), parts.length == 1 ? "" : decodeForm(parts[1])))
                .toList();
    }

    private static String decodeForm(String text) {
        return Percent.decode(text.replace('+', ' '));
    }

    public static URI withParameter(URI uri, String name, @Nullable String value) {
        List<String> pairs = new ArrayList<>(split(uri.getRawQuery()));
        pairs.removeIf(pair -> nameOf(pair).equals(name));
        if (value != null) {
            pairs.add(encodePair(name, value));
        }
        String root = uri.getScheme() + "://" + uri.getRawAuthority();
        return new Url(root, null, uri.getRawPath(), pairs.isEmpty() ? null : String.join("&", pairs)).toUri();
    }
}
