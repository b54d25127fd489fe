package dev.curfew.internal.auth;

import dev.curfew.Registration;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An OAuth2 source and its connections. It follows the settings in force, since a token can outlive its clients. */
final class TokenEndpoint implements TokenSource {

    private final Supplier<SharedSource.Recipe> inForce;

    // Guarded by this.
    private @Nullable Opened opened;
    private boolean closed;

    private record Opened(SharedSource.Recipe recipe, OAuth2Source source, Registration release) {}

    TokenEndpoint(Supplier<SharedSource.Recipe> inForce) {
        this.inForce = inForce;
    }

    @Override
    public Token fetch(@Nullable Token previous) {
        return source().fetch(previous);
    }

    /** Changes over only as a refresh begins, so that the one before it is not cut off. */
    private synchronized OAuth2Source source() {
        if (closed) {
            throw new TokenFailure("the client was closed", null);
        }
        SharedSource.Recipe recipe = inForce.get();
        if (opened == null || !opened.recipe().equals(recipe)) {
            release();
            Keepers.Carrier carrier = recipe.carrier().get();
            opened = new Opened(recipe, new OAuth2Source(recipe.oauth2(), carrier.client()), carrier.release());
        }
        return opened.source();
    }

    synchronized void close() {
        closed = true;
        release();
    }

    private void release() {
        if (opened != null) {
            opened.release().close();
            opened = null;
        }
    }
}
