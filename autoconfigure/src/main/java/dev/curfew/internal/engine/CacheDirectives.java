package dev.curfew.internal.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.hc.core5.http.HeaderElement;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.message.MessageSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/**
 * Settles directives that disagree in favour of the stricter (RFC 9111, section 4.2.1). HttpClient's cache takes the
 * last of each name, and goes by Expires where it cannot read a max-age.
 */
final class CacheDirectives {

    private static final Pattern DIGITS = Pattern.compile("[0-9]+");

    private CacheDirectives() {}

    /** The directives to put after those of {@code response}, so that they have the last word. */
    static List<String> strictest(HttpResponse response) {
        List<Integer> maxAges = new ArrayList<>();
        List<String> noCacheFields = new ArrayList<>();
        MessageSupport.parseElements(response, HttpHeaders.CACHE_CONTROL, directive -> {
            if (directive.getName().equalsIgnoreCase("max-age")) {
                maxAges.add(maxAge(directive));
            } else if (directive.getName().equalsIgnoreCase("no-cache")) {
                String fields = directive.getValue();
                noCacheFields.add(
                        fields == null ? "" : fields.replaceAll("[\"\\\\]", "").strip());
            }
        });
        List<String> settled = new ArrayList<>();
        maxAges.stream().min(Integer::compare).ifPresent(least -> settled.add("max-age=" + least));
        if (!noCacheFields.isEmpty()) {
            // An empty list stands for the whole response. A bare no-cache would leave an earlier list in force.
            settled.add("no-cache=\"" + (noCacheFields.contains("") ? "" : String.join(",", noCacheFields)) + "\"");
        }
        return settled;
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
