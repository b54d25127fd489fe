package dev.curfew.internal.http;

import dev.curfew.Request;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** The headers in which two requests must agree to share an answer. */
public final class KeyHeaders {

    private KeyHeaders() {}

    /**
     * A line for each header, and for each member of {@code baggage}, that can change the answer.
     *
     * @param incidental tells, by a name in lower case, the headers that cannot
     */
    public static List<String> of(Request request, Predicate<String> incidental) {
        List<String> lines = new ArrayList<>();
        request.forEachHeader((name, value) -> {
            String lower = name.toLowerCase(Locale.ROOT);
            if (lower.equals("baggage")) {
                for (String member : value.split(",", -1)) {
                    if (!describesTrace(member.strip())) {
                        lines.add(lower + ":" + member.strip());
                    }
                }
            } else if (!incidental.test(lower)) {
                lines.add(lower + ":" + value);
            }
        });
        return lines;
    }

    /** Baggage may name a tenant or a user, but Sentry also repeats its trace's id and sampling there. */
    private static boolean describesTrace(String member) {
        return member.startsWith("sentry-") && !member.startsWith("sentry-user");
    }
}
