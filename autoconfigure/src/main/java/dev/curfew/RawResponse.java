package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.curfew.internal.http.Streams;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.http.Urls;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/**
 * A response on its way back through the chain, before its status is judged and its body converted. The body stays on
 * the connection until someone asks for it. For one thread at a time.
 *
 * <p>Each {@code with} method returns a copy that shares the body. What is still open when the call ends is closed.
 */
public final class RawResponse implements AutoCloseable {

    private final int status;
    private final HttpHeaders headers;
    private final Content content;
    private final @Nullable URI uri;
    private final boolean fromCache;

    private RawResponse(int status, HttpHeaders headers, Content content, @Nullable URI uri, boolean fromCache) {
        if (status < 100 || status > 999) {
            throw new IllegalArgumentException(status + " is not an HTTP status");
        }
        this.status = status;
        this.headers = HttpHeaders.readOnlyHttpHeaders(headers);
        this.content = content;
        this.uri = uri;
        this.fromCache = fromCache;
    }

    /** A response with no headers and an empty body. */
    public static RawResponse of(int status) {
        return of(status, HttpHeaders.EMPTY, new byte[0]);
    }

    /** A response whose body is in memory. The bytes are not copied. */
    public static RawResponse of(int status, HttpHeaders headers, byte[] body) {
        return new RawResponse(status, headers, new Content(body), null, false);
    }

    /** A response whose body is read from a stream, which closing the response closes. */
    public static RawResponse of(int status, HttpHeaders headers, InputStream body) {
        return new RawResponse(status, headers, new Content(body), null, false);
    }

    /** The status code. */
    public int status() {
        return status;
    }

    /** The headers, read-only. */
    public HttpHeaders headers() {
        return headers;
    }

    /** The URL that answered, or null for a response that an interceptor made. */
    public @Nullable URI uri() {
        return uri;
    }

    /** Whether the body came from a cache. */
    public boolean fromCache() {
        return fromCache;
    }

    /** Whether the body is in memory, so that it can be read any number of times. */
    public boolean isBuffered() {
        return content.bytes != null;
    }

    /** The body, buffered so that the caller still gets it. The array is not a copy. */
    public byte[] bodyAsBytes() {
        return content.buffer();
    }

    /** The body in its declared charset, else UTF-8, buffered so that the caller still gets it. */
    public String bodyAsString() {
        return Text.decodeLeniently(bodyAsBytes(), headers);
    }

    /** The body as a stream. Unless it is buffered, what you read is gone: pass on {@link #withBody(InputStream)}. */
    public InputStream bodyAsStream() {
        return content.bytes != null ? new ByteArrayInputStream(content.bytes) : content.stream;
    }

    /** Replaces the status. */
    public RawResponse withStatus(int status) {
        return new RawResponse(status, headers, content, uri, fromCache);
    }

    /** Sets a header in place of those of that name. Null removes them. */
    public RawResponse withHeader(String name, @Nullable String value) {
        HttpHeaders copy = HttpHeaders.copyOf(headers);
        copy.remove(name);
        if (value != null) {
            copy.add(name, value);
        }
        return new RawResponse(status, copy, content, uri, fromCache);
    }

    /** Replaces the body with text, in the declared charset, else UTF-8. A charset that cannot hold it becomes UTF-8. */
    public RawResponse withBody(String body) {
        String type = headers.getFirst(HttpHeaders.CONTENT_TYPE);
        Charset declared = Text.charsetOf(type);
        return type == null || Text.canHold(declared, body)
                ? withBody(body.getBytes(declared))
                : withHeader(HttpHeaders.CONTENT_TYPE, Text.inUtf8(type)).withBody(body.getBytes(UTF_8));
    }

    /** Replaces the body, and corrects any {@code Content-Length}. */
    public RawResponse withBody(byte[] body) {
        RawResponse copy = new RawResponse(status, headers, new Content(body), uri, fromCache);
        return headers.containsHeader(HttpHeaders.CONTENT_LENGTH)
                ? copy.withHeader(HttpHeaders.CONTENT_LENGTH, Integer.toString(body.length))
                : copy;
    }

    /** Replaces the body with a stream, usually one that wraps {@link #bodyAsStream()}. */
    public RawResponse withBody(InputStream body) {
        return new RawResponse(status, headers, new Content(body), uri, fromCache);
    }

    /** Replaces the URL that answered. */
    public RawResponse withUri(URI uri) {
        return new RawResponse(status, headers, content, uri, fromCache);
    }

    /** Says whether the body came from a cache. */
    public RawResponse withFromCache(boolean fromCache) {
        return new RawResponse(status, headers, content, uri, fromCache);
    }

    /** Gives up a body that has not been read, without waiting for it. A buffered body stays readable. */
    @Override
    public void close() {
        if (content.bytes == null) {
            Streams.closeQuietly(content.stream);
        }
    }

    /** The status and URL, with query values masked. */
    @Override
    public String toString() {
        return uri == null ? Integer.toString(status) : status + " from " + Urls.mask(uri);
    }

    private static final class Content {

        private static final InputStream NONE = InputStream.nullInputStream();

        private final InputStream stream;
        private byte @Nullable [] bytes;

        Content(InputStream stream) {
            this.stream = stream;
        }

        Content(byte[] bytes) {
            this(NONE);
            this.bytes = bytes;
        }

        byte[] buffer() {
            if (bytes == null) {
                try (stream) {
                    bytes = stream.readAllBytes();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }
            return bytes;
        }
    }
}
