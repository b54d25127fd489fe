package dev.curfew.internal.auth;

import dev.curfew.Deadline;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Where a keeper's tokens come from, and go to. This one keeps nothing; {@link StoredVault} does. */
class Vault {

    private final TokenSource source;
    private final Duration timeout;

    record Obtained(Token token, boolean fromStore) {}

    Vault(TokenSource source, Duration timeout) {
        this.source = source;
        this.timeout = timeout;
    }

    /**
     * Returns a token that is newer than {@code known}.
     *
     * @param stillWaiting is told while the time goes to another instance's refresh, or to a store that has failed
     */
    Obtained obtain(@Nullable Token known, Runnable stillWaiting) throws Exception {
        return new Obtained(fetch(known), false);
    }

    /** What holds a refresh up at this moment, to end the message of its timeout; empty if that is the source. */
    String delay() {
        return "";
    }

    /** Stores a token or a logout, whatever is there. */
    void overwrite(@Nullable Token token) {}

    /** Stores a token that a server handed over, if that is easily done. */
    void offer(Token replaced, Token token) {}

    /** Whether a token has been fetched that exists nowhere else. */
    boolean hasUnsaved() {
        return false;
    }

    /** Makes a last try to store what could not be stored. */
    void flush() {}

    final Token fetch(@Nullable Token previous) throws Exception {
        try (Deadline limit = timeout.isZero() ? null : Deadline.within(timeout)) {
            Token token = source.fetch(previous);
            if (token == null) {
                throw new TokenFailure("the TokenSource returned null", null);
            }
            return token.refreshToken() == null && previous != null
                    ? token.withRefreshToken(previous.refreshToken())
                    : token;
        }
    }
}
