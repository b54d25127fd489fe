package dev.curfew.internal.engine;

import static java.util.Objects.requireNonNullElse;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HeaderElement;
import org.apache.hc.core5.http.HttpMessage;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.message.MessageSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Cache-Control directives that make HttpClient's cache read a message as it was meant. Only the cache sees them. */
final class CacheDirectives {

    private static final String OUR_MARK = ", curfew";
    private static final Pattern DIGITS = Pattern.compile("[0-9]+");

    private CacheDirectives() {}

    /** Puts directives after those of {@code message}, so that they have the last word. */
    static void add(HttpMessage message, List<String> directives) {
        directives.forEach(directive -> message.addHeader(HttpHeaders.CACHE_CONTROL, directive + OUR_MARK));
    }

    static boolean wasAdded(Header header) {
        return header.getName().equals(HttpHeaders.CACHE_CONTROL)
                && header.getValue().endsWith(OUR_MARK);
    }

    static boolean forbidsStoring(HttpMessage message) {
        return named("no-store", message).findAny().isPresent();
    }

    /** The cache counts whole seconds, so to it a new entry meets max-age=0. It also ignores a max-stale with no number. */
    static List<String> spelledOut(HttpRequest request) {
        List<String> spelled = new ArrayList<>();
        if (named("max-age", request).anyMatch(directive -> maxAge(directive) == 0)) {
            spelled.add("min-fresh=" + Long.MAX_VALUE);
        }
        if (named("max-stale", request).anyMatch(directive -> directive.getValue() == null)) {
            spelled.add("max-stale=" + Integer.MAX_VALUE);
        }
        return spelled;
    }

    /**
     * Settles directives that disagree in favour of the stricter (RFC 9111, section 4.2.1). The cache takes the last of
     * each name, and goes by Expires where it cannot read a max-age.
     */
    static List<String> strictest(HttpResponse response) {
        List<String> settled = new ArrayList<>();
        named("max-age", response)
                .mapToInt(CacheDirectives::maxAge)
                .min()
                .ifPresent(least -> settled.add("max-age=" + least));
        List<String> noCacheFields = named("no-cache", response)
                .map(directive -> requireNonNullElse(directive.getValue(), "")
                        .replaceAll("[\"\\\\]", "")
                        .strip())
                .toList();
        if (!noCacheFields.isEmpty()) {
            // An empty list stands for the whole response. A bare no-cache would leave an earlier list in force.
            settled.add("no-cache=\"" + (noCacheFields.contains("") ? "" : String.join(",", noCacheFields)) + "\"");
        }
        return settled;
    }

    private static Stream<HeaderElement> named(String name, HttpMessage message) {
        Stream.Builder<HeaderElement> all = Stream.builder();
        MessageSupport.parseElements(message, HttpHeaders.CACHE_CONTROL, all);
        return all.build().filter(directive -> directive.getName().equalsIgnoreCase(name));
    }

    private static int maxAge(HeaderElement directive) {
        return directive.getParameterCount() == 0 ? seconds(directive.getValue()) : 0;
    }

    /** A number of seconds, or zero for any other text. */
    static int seconds(@Nullable String text) {
        // The cast stops at about 68 years, as section 1.2.2 asks.
        return text != null && DIGITS.matcher(text).matches() ? (int) Double.parseDouble(text) : 0;
    }
}
