package dev.curfew.auth;

import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.HeaderRules;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;

/** An access token, with its expiry and refresh token if it has them. Immutable; {@code toString()} shows no secret. */
public final class Token {

    private final String value;
    private final @Nullable Instant expiresAt;
    private final @Nullable String refreshToken;

    private Token(String value, @Nullable Instant expiresAt, @Nullable String refreshToken) {
        this.value = value;
        this.expiresAt = expiresAt;
        this.refreshToken = refreshToken;
    }

    /**
     * A token that is used until a server rejects it.
     *
     * @param value the token without a prefix such as {@code Bearer}; white space around it is dropped
     * @throws IllegalArgumentException if it is blank or cannot go in a header
     */
    public static Token of(String value) {
        String stripped = value.strip();
        if (stripped.isEmpty()) {
            throw new IllegalArgumentException("A token cannot be blank");
        }
        HeaderRules.check(HttpHeaders.AUTHORIZATION, stripped);
        return new Token(stripped, null, null);
    }

    /** Sets the expiry, so that the token is refreshed ahead of it. */
    public Token withExpiresAt(@Nullable Instant expiresAt) {
        return new Token(value, expiresAt, refreshToken);
    }

    /** Sets the expiry, counted from now. */
    public Token withExpiresIn(Duration lifetime) {
        return withExpiresAt(Instant.now().plusNanos(Durations.nanos(lifetime)));
    }

    /** Sets the refresh token, which is stored with this token and handed to the next refresh. */
    public Token withRefreshToken(@Nullable String refreshToken) {
        return new Token(value, expiresAt, refreshToken);
    }

    /** The access token. */
    public String value() {
        return value;
    }

    /** When it expires, if that is known. */
    public @Nullable Instant expiresAt() {
        return expiresAt;
    }

    /** The refresh token, if there is one. */
    public @Nullable String refreshToken() {
        return refreshToken;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Token that
                && value.equals(that.value)
                && Objects.equals(expiresAt, that.expiresAt)
                && Objects.equals(refreshToken, that.refreshToken);
    }

    @Override
    public int hashCode() {
        return Objects.hash(value, expiresAt, refreshToken);
    }

    @Override
    public String toString() {
        return "Token[expiresAt=" + expiresAt + "]";
    }
}
