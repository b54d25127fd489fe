package dev.curfew.internal.http;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** Reads a refusal's challenges (RFC 9110, section 11.3), to tell why the credentials did not help. */
public final class Challenges {

    /** Only these names reach a message, never the peer's own text. */
    private static final Map<String, String> LACKING =
            Map.of("digest", "Digest", "ntlm", "NTLM", "negotiate", "Negotiate", "kerberos", "Kerberos");

    /** RFC 6750, section 3.1. Any other code is the peer's own text. */
    private static final Set<String> BEARER_ERRORS = Set.of("invalid_request", "invalid_token", "insufficient_scope");

    private static final Pattern QUOTED = Pattern.compile("\"(?:[^\"\\\\]|\\\\.)*+\"?");

    /** A list item's first word, unless it is the name of a parameter. */
    private static final Pattern SCHEME = Pattern.compile("(?:^|,)\\s*+([^\\s,=]++)(?!\\s*+=)");

    /** A word, and its value if it has one. Taking a quoted value whole keeps its text from passing for a parameter. */
    private static final Pattern PARAMETER =
            Pattern.compile("([^\\s,=]++)(?:\\s*+=\\s*+(" + QUOTED.pattern() + "|[^\\s,]*+))?");

    private Challenges() {}

    /** The standard error with which a resource server refused a token, or null. */
    public static @Nullable String bearerError(HttpHeaders headers) {
        for (String value : headers.getOrEmpty(HttpHeaders.WWW_AUTHENTICATE)) {
            Matcher parameter = PARAMETER.matcher(value);
            while (parameter.find()) {
                if (parameter.group(2) != null && parameter.group(1).equalsIgnoreCase("error")) {
                    String error = parameter.group(2).replace("\"", "");
                    if (BEARER_ERRORS.contains(error)) {
                        return error;
                    }
                }
            }
        }
        return null;
    }

    /** Returns a full stop and an unclosed sentence, to follow the status in a message, or nothing. */
    public static String advice(int status, HttpHeaders headers) {
        if (status == 407) {
            String unmet = unmet(headers.getOrEmpty(HttpHeaders.PROXY_AUTHENTICATE));
            return unmet == null ? ". Check proxy.username and proxy.password" : ". The proxy " + unmet;
        }
        String unmet = status == 401 ? unmet(headers.getOrEmpty(HttpHeaders.WWW_AUTHENTICATE)) : null;
        return unmet == null ? "" : ". The server " + unmet;
    }

    /** Says what the peer asks for, if Curfew has none of it. */
    private static @Nullable String unmet(List<String> headerValues) {
        Set<String> asked = new LinkedHashSet<>();
        for (String value : headerValues) {
            Matcher scheme = SCHEME.matcher(QUOTED.matcher(value).replaceAll(""));
            while (scheme.find()) {
                String name = LACKING.get(scheme.group(1).toLowerCase(Locale.ROOT));
                if (name == null) {
                    return null;
                }
                asked.add(name);
            }
        }
        return asked.isEmpty()
                ? null
                : "asks for " + String.join(" or ", asked) + " authentication, which Curfew does not have";
    }
}
