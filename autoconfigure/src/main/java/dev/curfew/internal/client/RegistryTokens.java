package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.auth.Token;
import dev.curfew.auth.Tokens;
import java.util.Optional;

/** Reaches a client's token by the client's name. Not final, so that an aspect can proxy it. */
public class RegistryTokens implements Tokens {

    private final Registry registry;

    public RegistryTokens(Registry registry) {
        this.registry = registry;
    }

    @Override
    public Optional<Token> current(String client) {
        return registry.keeper(client).current();
    }

    @Override
    public void set(String client, Token token) {
        registry.keeper(client).set(requireNonNull(token, "token"));
    }

    @Override
    public void clear(String client) {
        registry.keeper(client).set(null);
    }
}
