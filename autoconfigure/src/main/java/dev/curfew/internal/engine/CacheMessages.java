package dev.curfew.internal.engine;

import dev.curfew.RawResponse;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.HttpDates;
import dev.curfew.internal.http.Statuses;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.hc.client5.http.utils.DateUtils;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.io.entity.BasicHttpEntity;
import org.apache.hc.core5.http.message.BasicClassicHttpResponse;
import org.springframework.http.HttpHeaders;

/** Shows a response to HttpClient's cache in the form that it needs, and undoes that when the response comes back. */
final class CacheMessages {

    /** Put before a header's name, so that the cache keeps it without reading it. No server's name has a colon. */
    private static final String UNREAD = "unread:";

    private static final Pattern FRESHNESS = Pattern.compile("(?i)max-age|no-cache|no-store");
    private static final Pattern ENTITY_TAG = Pattern.compile("(W/)?\"[\\t !#-~\\x80-\\xff]*\"");
    private static final Pattern ASCII_TEXT = Pattern.compile("[ -~]+");

    private CacheMessages() {}

    /** {@code ttlSeconds} is the freshness of a response that names none, or zero. */
    static ClassicHttpResponse toCache(RawResponse answer, long ttlSeconds) {
        HttpHeaders headers = answer.headers();
        ClassicHttpResponse response = new BasicClassicHttpResponse(answer.status());
        headers.forEach((name, values) -> {
            if (isKept(name, answer.status())) {
                values.forEach(value -> response.addHeader(
                        isReadable(name, value, answer.status()) ? name : UNREAD + name,
                        withStandardTime(name, value)));
            }
        });
        // The Cache-Control of a 304 takes the place of the stored one, and so of what was added to that.
        boolean setsFreshness =
                answer.status() == 200 || (answer.status() == 304 && headers.containsHeader(HttpHeaders.CACHE_CONTROL));
        if (ttlSeconds > 0
                && setsFreshness
                && !headers.containsHeader(HttpHeaders.EXPIRES)
                && !FRESHNESS
                        .matcher(headers.getOrEmpty(HttpHeaders.CACHE_CONTROL).toString())
                        .find()) {
            CacheDirectives.add(response, List.of("max-age=" + ttlSeconds));
        } else if (answer.status() == 200
                && (response.containsHeader(HttpHeaders.ETAG) || response.containsHeader(HttpHeaders.LAST_MODIFIED))) {
            // Otherwise the cache keeps nothing that is stale at once, though it could be revalidated.
            CacheDirectives.add(response, List.of("private"));
        }
        if (isNeverKept(answer.status())) {
            CacheDirectives.add(response, List.of("no-store"));
        }
        CacheDirectives.add(response, CacheDirectives.strictest(response));
        response.setEntity(new BasicHttpEntity(
                answer.bodyAsStream(), HeaderRules.contentLength(headers.getFirst(HttpHeaders.CONTENT_LENGTH)), null));
        return response;
    }

    /**
     * A mere {@code private} makes the cache keep any status, in place of the answer that was to stand in for it. RFC 6585
     * also forbids keeping 428 and 431.
     */
    private static boolean isNeverKept(int status) {
        return Statuses.isPassingFailure(status) || status == 428 || status == 431;
    }

    /** A kept cookie would hand one session to every hit, and a 304 has no say in how the kept bytes are read. */
    private static boolean isKept(String name, int status) {
        boolean ofTheBody =
                name.equalsIgnoreCase(HttpHeaders.CONTENT_ENCODING) || name.equalsIgnoreCase(HttpHeaders.CONTENT_TYPE);
        return !name.equalsIgnoreCase(HttpHeaders.SET_COOKIE) && !(status == 304 && ofTheBody);
    }

    /**
     * The cache throws on a charset that Java lacks and on an empty tag, and would send back a validator as it came. It
     * also asks again at once when a Date is before that of its entry, which after a failure is for the retry step to decide.
     */
    private static boolean isReadable(String name, String value, int status) {
        if (name.equalsIgnoreCase(HttpHeaders.DATE)) {
            return !isNeverKept(status);
        } else if (name.equalsIgnoreCase(HttpHeaders.ETAG)) {
            return ENTITY_TAG.matcher(value).matches();
        } else if (name.equalsIgnoreCase(HttpHeaders.LAST_MODIFIED)) {
            return ASCII_TEXT.matcher(value).matches();
        }
        return !name.equalsIgnoreCase(HttpHeaders.CONTENT_TYPE);
    }

    /**
     * The cache keeps nothing whose date it cannot read, and takes an age that overflows for zero. Last-Modified stays, as
     * the server may compare its text.
     */
    private static String withStandardTime(String name, String value) {
        if (name.equalsIgnoreCase(HttpHeaders.AGE) && CacheDirectives.seconds(value) == Integer.MAX_VALUE) {
            return Integer.toString(Integer.MAX_VALUE);
        }
        boolean dated = name.equalsIgnoreCase(HttpHeaders.DATE) || name.equalsIgnoreCase(HttpHeaders.EXPIRES);
        Instant date = dated && DateUtils.parseStandardDate(value) == null ? HttpDates.parse(value) : null;
        return date == null ? value : DateUtils.formatStandardDate(date);
    }

    /** {@code setCookies} are those that the server has sent in this very call. */
    static RawResponse fromCache(ClassicHttpResponse response, List<String> setCookies) throws IOException {
        HttpHeaders headers = new HttpHeaders();
        for (Header header : response.getHeaders()) {
            String name = header.getName();
            if (!CacheDirectives.wasAdded(header)) {
                headers.add(name.startsWith(UNREAD) ? name.substring(UNREAD.length()) : name, header.getValue());
            }
        }
        setCookies.forEach(cookie -> headers.add(HttpHeaders.SET_COOKIE, cookie));
        return RawResponse.of(
                response.getCode(),
                headers,
                response.getEntity() == null
                        ? InputStream.nullInputStream()
                        : response.getEntity().getContent());
    }
}
