package dev.curfew;

import dev.curfew.internal.http.Streams;
import dev.curfew.internal.http.Text;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.http.HttpHeaders;

/**
 * The server answered, and the answer is a failure. The first 64 KB of the body are kept. They are not in the message,
 * because servers echo credentials.
 */
public abstract class ResponseException extends CurfewException {

    private static final long serialVersionUID = 1L;

    private final int status;
    private final HttpHeaders headers;
    private final byte[] body;
    private final transient @Nullable Function<Type, @Nullable Object> binder;

    ResponseException(
            CallInfo call,
            String problem,
            @Nullable Throwable cause,
            RawResponse response,
            @Nullable Function<Type, @Nullable Object> binder) {
        super(call, problem, cause);
        this.status = response.status();
        this.headers = HttpHeaders.copyOf(response.headers());
        byte[] whole = response.isBuffered() ? response.bodyAsBytes() : new byte[0];
        this.body = Arrays.copyOf(whole, Math.min(whole.length, Streams.ERROR_BODY_BYTES));
        this.binder = binder;
    }

    /** The status code. */
    public int status() {
        return status;
    }

    /** The response's headers, read-only. */
    public HttpHeaders headers() {
        return HttpHeaders.readOnlyHttpHeaders(headers);
    }

    /** What was kept of the body. */
    public byte[] bodyAsBytes() {
        return body.clone();
    }

    /** What was kept of the body, in its declared charset, else UTF-8. */
    public String bodyAsString() {
        return Text.decodeLeniently(body, headers);
    }

    /**
     * Binds the body to a type such as {@code ProblemDetail}. Returns null if it is empty.
     *
     * @throws InvalidResponseException if it does not convert
     */
    public <T> @Nullable T bodyAs(Class<T> type) {
        return bodyAs(ParameterizedTypeReference.forType(type));
    }

    /** {@link #bodyAs(Class)} for a generic type. */
    @SuppressWarnings("unchecked")
    public <T> @Nullable T bodyAs(ParameterizedTypeReference<T> type) {
        if (body.length == 0) {
            return null;
        }
        if (binder == null) {
            throw new IllegalStateException("This exception has no message converters; use bodyAsString()");
        }
        return (T) binder.apply(type.getType());
    }
}
