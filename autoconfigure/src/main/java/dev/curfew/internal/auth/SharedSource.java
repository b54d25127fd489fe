package dev.curfew.internal.auth;

import dev.curfew.Registration;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenRefreshFailedEvent;
import dev.curfew.auth.TokenRefreshedEvent;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.TokenStore;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Meters;
import dev.curfew.internal.host.Once;
import dev.curfew.internal.settings.AuthSettings;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** One token source, its store and its keeper, and the clients that use them. */
final class SharedSource implements TokenKeeper.Listener {

    private static final Log LOG = LogFactory.getLog(SharedSource.class);

    final Map<Object, Map.Entry<String, Meters>> clients = new ConcurrentHashMap<>();
    final TokenKeeper keeper;
    private final Recipe recipe;
    private final Application application;
    private final Workers workers;
    private final Once<Vault> vault;
    private final List<Registration> carriers = new CopyOnWriteArrayList<>();
    private CompletableFuture<?> lastEvent = CompletableFuture.allOf(); // guarded by the keeper

    /** What the first client supplies. {@code oauth2} has a Spring Security registration filled in. */
    record Recipe(AuthSettings auth, AuthSettings.OAuth2 oauth2, StorePlace place, Supplier<Keepers.Carrier> carrier) {

        /** Whether another token can always be had, as with client credentials. */
        boolean isReplaceable() {
            return auth.tokenSource() == null && oauth2.refreshToken() == null;
        }
    }

    SharedSource(Recipe recipe, Application application, Workers workers, BooleanSupplier stopping) {
        this.recipe = recipe;
        this.application = application;
        this.workers = workers;
        // Late, because a source bean may itself need the client.
        vault = new Once<>(() -> open(stopping));
        keeper = new TokenKeeper(vault, recipe.auth().refresh(), workers, this);
    }

    StorePlace place() {
        return recipe.place();
    }

    private Vault open(BooleanSupplier stopping) {
        AuthSettings auth = recipe.auth();
        TokenSource source;
        if (auth.tokenSource() != null) {
            source = application.bean(auth.tokenSource(), TokenSource.class);
        } else {
            Keepers.Carrier opened = recipe.carrier().get();
            carriers.add(opened.release());
            source = new OAuth2Source(recipe.oauth2(), opened.client());
        }
        TokenStore store = place().open(application, stopping);
        return store == null
                ? new Vault(source, auth.refresh().timeout())
                : new StoredVault(source, auth, store, place().key(), recipe.isReplaceable(), workers.helpers());
    }

    @Override
    public void refreshed(Token token) {
        tell(true, new TokenRefreshedEvent(names(), token));
    }

    @Override
    public void failed(Throwable cause) {
        tell(false, new TokenRefreshFailedEvent(names(), cause));
    }

    Set<String> names() {
        return clients.values().stream().map(Map.Entry::getKey).collect(Collectors.toUnmodifiableSet());
    }

    /** An event waits for the one before, or a listener could take an old token or failure for the latest. */
    private void tell(boolean success, Object event) {
        workers.soon(() -> clients.values().forEach(client -> client.getValue().refreshed(success)));
        lastEvent = lastEvent.thenRunAsync(() -> publish(event), workers::soon);
    }

    private void publish(Object event) {
        try {
            application.publish(event);
        } catch (Throwable e) { // anything that escaped would silence the later events
            LOG.warn("A listener of " + event.getClass().getSimpleName() + " failed", e);
        }
    }

    /** Then the keeper outlives its clients, or one created later would spend the old refresh token. */
    boolean mayHaveRotated() {
        return (!recipe.isReplaceable() && keeper.isRefreshing())
                || keeper.current().map(Token::refreshToken).isPresent();
    }

    void flush() {
        vault.ifMade().ifPresent(Vault::flush);
    }

    void close() {
        flush();
        carriers.forEach(Registration::close);
    }
}
