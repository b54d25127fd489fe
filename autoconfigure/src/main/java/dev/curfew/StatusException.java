package dev.curfew;

import dev.curfew.internal.http.Challenges;
import java.lang.reflect.Type;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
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
        return "answered " + response.status() + (known == null ? "" : " " + known.getReasonPhrase()) + ". "
                + advice(known, response.headers());
    }

    private static String advice(@Nullable HttpStatus status, HttpHeaders headers) {
        if (status == HttpStatus.PROXY_AUTHENTICATION_REQUIRED) {
            String unmet = Challenges.unmet(headers.getOrEmpty(HttpHeaders.PROXY_AUTHENTICATE));
            return unmet == null ? "Check proxy.username and proxy.password." : "The proxy " + unmet + ".";
        }
        String unmet = status == HttpStatus.UNAUTHORIZED
                ? Challenges.unmet(headers.getOrEmpty(HttpHeaders.WWW_AUTHENTICATE))
                : null;
        return (unmet == null ? "" : "The server " + unmet + ". ")
                + "See bodyAsString() for the reason, or allow the status with acceptStatus(...).";
    }
}
