package dev.curfew.internal.auth;

import org.jspecify.annotations.Nullable;

/** A failure to get or keep a token, whose message is known to hold no secret. */
final class TokenFailure extends IllegalStateException {

    private static final long serialVersionUID = 1L;

    TokenFailure(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
