package dev.curfew.internal.steps;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CurfewException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.RequestBody;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.ContentEncoding;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Secrets;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.http.Urls;
import dev.curfew.internal.settings.ClientSettings;
import java.io.ByteArrayOutputStream;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.http.HttpHeaders;

/** Logs each request and response as it is on the wire. Bodies are copied as they pass, never read for the log. */
public final class LoggingStep implements Step {

    /** Leaves out formats such as YAML, CSV and multipart, which name their secrets in ways that masking misses. */
    private static final Pattern SHOWN_TYPE = Pattern.compile(
            "(?i)\\s*(text/(plain|html|javascript|event-stream)|[^;]*(json[^;]*|[/+]xml|/x-www-form-urlencoded))\\s*(;|$)");

    private static final Set<String> URL_HEADERS = Set.of("location", "content-location");
    private static final Set<String> PLAIN_RESPONSE_HEADERS = Set.of(
            "age",
            "allow",
            "connection",
            "date",
            "etag",
            "expires",
            "keep-alive",
            "last-modified",
            "retry-after",
            "server",
            "transfer-encoding",
            "vary",
            "via",
            "accept-ranges",
            "content-range");

    private final Log log;
    private final ClientSettings.Level level;
    private final int maxBodyBytes;

    public LoggingStep(String client, ClientSettings.Logging settings) {
        this.log = LogFactory.getLog("dev.curfew.client." + client);
        this.level = settings.level();
        this.maxBodyBytes = (int) Math.min(settings.maxBodySize().toBytes(), Integer.MAX_VALUE);
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        if (!log.isInfoEnabled()) {
            return next.proceed(request, scope);
        }
        log.info("--> " + request + describe(request.headers()));
        RequestBody body = request.body();
        boolean tapped = body != null && level == ClientSettings.Level.BODY;
        long start = System.nanoTime();
        RawResponse response;
        try {
            response = next.proceed(
                    tapped
                            ? request.withBody(new TappedBody(
                                    requireNonNull(body), () -> new Copy("--> " + request, request.headers())))
                            : request,
                    scope);
        } catch (RuntimeException e) {
            log.info("<-- failed " + request + since(start) + " "
                    + (e instanceof CurfewException
                            ? e.toString()
                            : e.getClass().getName()));
            throw e;
        }
        String line = "<-- " + response.status() + " " + request;
        log.info(line + since(start) + (response.fromCache() ? " from the cache" : "") + describe(response.headers()));
        if (level != ClientSettings.Level.BODY) {
            return response;
        }
        Copy copy = new Copy(line, response.headers());
        if (!response.isBuffered()) {
            return response.withBody(new TappedStream(response.bodyAsStream(), copy));
        }
        copy.pass(response.bodyAsBytes(), 0, response.bodyAsBytes().length);
        copy.end(true);
        return response;
    }

    private static String since(long start) {
        return " (" + NANOSECONDS.toMillis(System.nanoTime() - start) + " ms)";
    }

    /** Any header may carry a credential, so a value shows only if its name is known not to. */
    private String describe(HttpHeaders headers) {
        if (level == ClientSettings.Level.BASIC) {
            return "";
        }
        StringJoiner out = new StringJoiner(", ", " [", "]");
        headers.forEach((name, values) -> values.forEach(value -> {
            String lower = name.toLowerCase(Locale.ROOT);
            boolean plain = HeaderRules.isHarmless(name)
                    || HeaderRules.isTracing(name)
                    || PLAIN_RESPONSE_HEADERS.contains(lower)
                    || lower.contains("ratelimit");
            out.add(name + ": " + (plain ? value : URL_HEADERS.contains(lower) ? Urls.mask(value) : Urls.MASK));
        }));
        return Text.printable(out.toString());
    }

    private final class Copy implements Tap {

        private final String line;
        private final HttpHeaders headers;
        private final ByteArrayOutputStream start = new ByteArrayOutputStream();
        private long bytes;

        Copy(String line, HttpHeaders headers) {
            this.line = line;
            this.headers = headers;
        }

        @Override
        public void pass(byte[] buffer, int offset, int length) {
            start.write(buffer, offset, Math.min(length, maxBodyBytes - start.size()));
            bytes += length;
        }

        @Override
        public void end(boolean whole) {
            String type = headers.getFirst(HttpHeaders.CONTENT_TYPE);
            if (bytes > 0) {
                boolean shown = type != null
                        && SHOWN_TYPE.matcher(type).lookingAt()
                        && ContentEncoding.of(headers).isEmpty();
                String text = shown
                        ? ": " + Text.printable(Secrets.maskBody(Text.decodeLeniently(start.toByteArray(), headers)))
                                + (whole && bytes == start.size() ? "" : "...")
                        : "";
                log.info(line + " body of " + bytes + " bytes" + text);
            }
        }
    }
}
