package dev.curfew;

import dev.curfew.internal.http.Challenges;
import java.lang.reflect.Type;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** The status is not an accepted one. By default those are 2xx; see {@link Call#acceptStatus}. */
public final class StatusException extends ResponseException {

    private static final long serialVersionUID = 1L;

    /** Creates the failure. The body is kept if it is buffered, and {@code binder} serves {@link #bodyAs(Class)}. */
    public StatusException(CallInfo call, RawResponse response, @Nullable Function<Type, @Nullable Object> binder) {
        super(call, describe(response), null, response, binder);
    }

    private static String describe(RawResponse response) {
        HttpStatus known = HttpStatus.resolve(response.status());
        String error = Challenges.bearerError(response.headers());
        boolean keptBody = response.isBuffered() && response.bodyAsBytes().length > 0;
        return "answered " + response.status() + (known == null ? "" : " " + known.getReasonPhrase())
                + (error == null ? "" : " (" + error + ")")
                + Challenges.advice(response.status(), response.headers())
                + (known == HttpStatus.PROXY_AUTHENTICATION_REQUIRED
                        ? "."
                        : ". See " + (keptBody ? "bodyAsString() for the" : "headers() for any")
                                + " reason, or allow the status with acceptStatus(...).");
    }
}
