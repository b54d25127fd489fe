package dev.curfew.auth;

import java.util.Optional;

/**
 * The bean through which an application sets and clears tokens. A change reaches every client that shares the token,
 * and its store. Each method throws {@link IllegalArgumentException} for a client that does not use tokens.
 */
public interface Tokens {

    /** The token that this process holds for the client. It may have expired. */
    Optional<Token> current(String client);

    /** Replaces the token, as after a login. A refresh that is under way does not overwrite it. */
    void set(String client, Token token);

    /** Forgets the token and its refresh token, as after a logout. The next call asks the token source. */
    void clear(String client);
}
