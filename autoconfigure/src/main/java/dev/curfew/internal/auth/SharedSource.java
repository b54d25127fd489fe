package dev.curfew.internal.auth;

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
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** One token source, its store and its keeper, and the clients that use them. */
final class SharedSource implements TokenKeeper.Listener {

    private static final Log LOG = LogFactory.getLog(SharedSource.class);

    final TokenKeeper keeper;
    private final List<Member> members = new CopyOnWriteArrayList<>(); // changed under the lock of Keepers
    private final Application application;
    private final Workers workers;
    private final Once<Vault> vault;
    private volatile Recipe recipe;
    private final TokenEndpoint endpoint = new TokenEndpoint(() -> recipe);
    private CompletableFuture<?> lastEvent = CompletableFuture.allOf(); // guarded by the keeper

    /** What the oldest client supplies. {@code oauth2} has a Spring Security registration filled in. */
    record Recipe(AuthSettings auth, AuthSettings.OAuth2 oauth2, StorePlace place, Supplier<Keepers.Carrier> carrier) {

        /** Whether another token can always be had, as with client credentials. */
        boolean isReplaceable() {
            return auth.tokenSource() == null && oauth2.refreshToken() == null;
        }
    }

    /** One client's part. Two are never equal, since each recipe has a carrier of its own. */
    record Member(String name, Meters meters, Recipe recipe) {}

    SharedSource(Recipe recipe, Application application, Workers workers, BooleanSupplier stopping) {
        this.recipe = recipe;
        this.application = application;
        this.workers = workers;
        // Late, because a source bean may itself need the client.
        vault = new Once<>(() -> open(stopping));
        keeper = new TokenKeeper(vault, recipe.auth().refresh(), workers, this);
    }

    void add(Member member) {
        members.add(member);
        recipe = members.getFirst().recipe();
    }

    void remove(Member member) {
        members.remove(member);
        if (!members.isEmpty()) {
            recipe = members.getFirst().recipe();
        }
    }

    StorePlace place() {
        return recipe.place();
    }

    private Vault open(BooleanSupplier stopping) {
        AuthSettings auth = recipe.auth();
        TokenSource source =
                auth.tokenSource() == null ? endpoint : application.bean(auth.tokenSource(), TokenSource.class);
        TokenStore store = place().open(application, workers, stopping);
        return store == null
                ? new Vault(source, auth.refresh().timeout())
                : new StoredVault(source, auth, store, place().key(), recipe.isReplaceable(), workers);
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
        return members.stream().map(Member::name).collect(Collectors.toUnmodifiableSet());
    }

    /** An event waits for the one before, or a listener could take an old token or failure for the latest. */
    private void tell(boolean success, Object event) {
        workers.soon(() -> members.forEach(member -> member.meters().refreshed(success)));
        lastEvent = lastEvent.thenRunAsync(() -> publish(event), workers::soon);
    }

    private void publish(Object event) {
        try {
            application.publish(event);
        } catch (Throwable e) { // anything that escaped would silence the later events
            LOG.warn("A listener of " + event.getClass().getSimpleName() + " failed", e);
        }
    }

    /** A token that may have rotated outlives its clients, or one created later would spend the old refresh token. */
    boolean isNeeded() {
        return !members.isEmpty()
                || (!recipe.isReplaceable()
                        && (keeper.isRefreshing()
                                || vault.ifMade().filter(Vault::hasUnsaved).isPresent()))
                || keeper.current().map(Token::refreshToken).isPresent();
    }

    void flush() {
        vault.ifMade().ifPresent(Vault::flush);
    }

    /** It does not block. */
    void close() {
        endpoint.close();
    }
}
