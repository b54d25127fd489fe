package dev.curfew.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.util.Base64;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a header may hold, and what its name says about it. */
public final class HeaderRules {

    public static final String IDEMPOTENCY_KEY = "Idempotency-Key";

    private static final Set<String> HARMLESS = Set.of(
            "accept",
            "accept-charset",
            "accept-encoding",
            "accept-language",
            "cache-control",
            "content-encoding",
            "content-language",
            "content-length",
            "content-type",
            "idempotency-key",
            "if-match",
            "if-modified-since",
            "if-none-match",
            "if-range",
            "if-unmodified-since",
            "pragma",
            "range",
            "user-agent");
    private static final Set<String> TRACING = Set.of(
            "traceparent",
            "tracestate",
            "b3",
            "x-b3-traceid",
            "x-b3-spanid",
            "x-b3-parentspanid",
            "x-b3-sampled",
            "x-b3-flags",
            "uber-trace-id",
            "x-amzn-trace-id",
            "x-cloud-trace-context",
            "sentry-trace",
            "x-datadog-trace-id",
            "x-datadog-parent-id",
            "x-request-id",
            "request-id",
            "x-correlation-id",
            "correlation-id",
            "x-trace-id");
    private static final boolean[] TOKEN = Percent.alphanumericsAnd("!#$%&'*+-.^_`|~");

    private HeaderRules() {}

    /** Refuses a header that would not arrive as written. The message never shows the value. */
    public static void check(String name, String value) {
        if (!isToken(name)) {
            throw new IllegalArgumentException(
                    "'" + Text.printable(Secrets.maskName(name)) + "' is not a valid header name");
        }
        for (int i = 0; i < value.length(); i++) {
            char c = value.charAt(i);
            // Every byte above ASCII is data (RFC 9110, section 5.5), and a server's UTF-8 needs them all to go back.
            boolean sendable = (c >= ' ' && c <= '~') || c == '\t' || (c >= 0x80 && c <= 0xff);
            if (!sendable) {
                String what = c == '\r' || c == '\n'
                        ? "a line break"
                        : c > 0xff ? "a character outside Latin-1" : "a control character";
                throw new IllegalArgumentException(
                        "The value of header '" + name + "' has " + what + " at index " + i + "; remove or encode it");
            }
        }
    }

    public static boolean isToken(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c >= TOKEN.length || !TOKEN[c]) {
                return false;
            }
        }
        return !text.isEmpty();
    }

    /** Whether the header is known to carry no credential, so that another origin or a log may see it. */
    public static boolean isHarmless(String name) {
        return HARMLESS.contains(name.toLowerCase(Locale.ROOT));
    }

    /** Whether the header only labels one request, so that it cannot change the answer. */
    public static boolean isTracing(String name) {
        return TRACING.contains(name.toLowerCase(Locale.ROOT));
    }

    /** The {@code Content-Length}, or -1 if it is missing or not a number. */
    public static long contentLength(@Nullable String value) {
        try {
            return value == null ? -1 : Math.max(-1, Long.parseLong(value.strip()));
        } catch (NumberFormatException e) {
            return -1;
        }
    }

    /** The value of an {@code Authorization} header for Basic, in UTF-8. */
    public static String basic(String username, @Nullable String password) {
        return "Basic "
                + Base64.getEncoder()
                        .encodeToString((username + ":" + requireNonNullElse(password, "")).getBytes(UTF_8));
    }
}
