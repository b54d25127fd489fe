package dev.curfew.auth;

import dev.curfew.Deadline;
import dev.curfew.TokenRefreshException;
import org.jspecify.annotations.Nullable;

/**
 * Obtains tokens. Name the bean in {@code auth.token-source}; clients that name the same bean share its token.
 *
 * <p>It runs on a helper thread, once for any number of waiting calls, inside a {@link Deadline} of
 * {@code auth.refresh.timeout}. It may call the client that it serves: those calls go without the token.
 */
@FunctionalInterface
public interface TokenSource {

    /**
     * Returns a new token. If that has no refresh token, the previous one is carried over.
     *
     * @param previous the latest token, which holds any refresh token; null at first and after a logout
     * @throws Exception to fail every waiting call with a {@link TokenRefreshException}
     */
    Token fetch(@Nullable Token previous) throws Exception;
}
