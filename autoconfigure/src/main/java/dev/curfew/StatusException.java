package dev.curfew;

import java.lang.reflect.Type;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** The status is not an accepted one. By default those are 2xx; see {@link Call#acceptStatus}. */
public final class StatusException extends ResponseException {

    private static final long serialVersionUID = 1L;

    /** Creates the failure. The body is kept if it is buffered, and {@code binder} serves {@link #bodyAs(Class)}. */
    public StatusException(CallInfo call, RawResponse response, @Nullable Function<Type, @Nullable Object> binder) {
        super(call, describe(response.status()), null, response, binder);
    }

    private static String describe(int status) {
        HttpStatus known = HttpStatus.resolve(status);
        return "answered " + status + (known == null ? "" : " " + known.getReasonPhrase())
                + (known == HttpStatus.PROXY_AUTHENTICATION_REQUIRED
                        ? ". Check proxy.username and proxy.password."
                        : ". See bodyAsString() for the reason, or allow the status with acceptStatus(...).");
    }
}
