package dev.curfew;

import java.lang.reflect.Type;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The body does not decode or convert, or a redirect is unusable or one too many. */
public final class InvalidResponseException extends ResponseException {

    private static final long serialVersionUID = 1L;

    /** Creates the failure. The body is kept if it is buffered, and {@code binder} serves {@link #bodyAs(Class)}. */
    public InvalidResponseException(
            CallInfo call,
            String problem,
            @Nullable Throwable cause,
            RawResponse response,
            @Nullable Function<Type, @Nullable Object> binder) {
        super(call, "answered " + response.status() + ", but " + problem, cause, response, binder);
    }
}
