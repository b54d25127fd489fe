package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.CurfewClient;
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
import dev.curfew.internal.http.Text;
import dev.curfew.internal.settings.AuthSettings;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.settings.InvalidSettingsException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Gives clients their token keepers. Those with the same source bean, or the same OAuth2 identity, share one. */
public final class Keepers {

    private static final Log LOG = LogFactory.getLog(Keepers.class);

    private final Application application;
    private final Workers workers;
    private final Map<List<Object>, Shared> shared = new HashMap<>(); // guarded by this
    private volatile boolean stopping;

    /** A client's part in a keeper. */
    public record Share(TokenKeeper keeper, Registration release) {}

    /** The client that carries token requests, and how to close it. */
    public record Carrier(CurfewClient client, Registration release) {}

    public Keepers(Application application, Workers workers) {
        this.application = application;
        this.workers = workers;
    }

    /**
     * The first client to ask for a source gives it its refresh settings.
     *
     * @throws InvalidSettingsException if the source's other clients name another store
     */
    public Share join(ClientSpec spec, Meters meters, Supplier<Carrier> carrier) {
        ClientSettings settings = spec.settings();
        AuthSettings auth = settings.auth();
        AuthSettings.OAuth2 oauth2 = auth.oauth2().registration() == null
                ? auth.oauth2()
                : SecurityRegistrations.resolve(auth.oauth2(), application);
        boolean stubbed = application.stubFor(spec.name()).isPresent();
        // Two keepers of one refresh token would each spend it, so the grant's scopes do not tell them apart.
        List<Object> identity = auth.tokenSource() != null
                ? List.of(auth.tokenSource(), stubbed)
                : Arrays.asList(
                        storeKey(auth, oauth2),
                        auth.store().key(),
                        oauth2.refreshToken() != null ? null : settings.ssl(),
                        stubbed ? spec.name() : null); // so that its token requests reach its own stub
        StorePlace place = StorePlace.of(auth.store(), stubbed);
        synchronized (this) {
            Shared source = shared.computeIfAbsent(
                    identity,
                    unused -> new Shared(
                            auth,
                            oauth2,
                            place,
                            requireNonNullElse(auth.store().key(), storeKey(auth, oauth2)),
                            carrier));
            if (!source.place.equals(place)) {
                InvalidSettingsException.throwIfAny(List.of(spec.problem(
                        "auth.store",
                        "client '" + spec.name() + "' shares its token with " + new TreeSet<>(source.names())
                                + ", which is kept in " + source.place + " and not in " + place
                                + ". Give them the same auth.store.")));
            }
            Object ticket = new Object();
            source.clients.put(ticket, Map.entry(spec.name(), meters));
            return new Share(source.keeper, () -> leave(identity, source, ticket));
        }
    }

    private String storeKey(AuthSettings auth, AuthSettings.OAuth2 oauth2) {
        if (auth.tokenSource() != null) {
            return requireNonNullElse(application.property("spring.application.name"), "application") + "."
                    + auth.tokenSource();
        }
        // A rotated token must still be found when the secret or the endpoint changes, and not when a new first one is
        // set.
        return Text.fingerprint(
                oauth2.refreshToken() != null
                        ? List.of(String.valueOf(oauth2.clientId()), oauth2.refreshToken())
                        : Stream.of(
                                        oauth2.tokenUrl(),
                                        oauth2.issuerUri(),
                                        oauth2.clientId(),
                                        oauth2.clientSecret(),
                                        new TreeSet<>(oauth2.scopes()),
                                        new TreeMap<>(oauth2.params()))
                                .map(String::valueOf)
                                .toList());
    }

    private void leave(List<Object> identity, Shared source, Object ticket) {
        synchronized (this) {
            source.clients.remove(ticket);
            // A keeper whose refresh token may have rotated stays, or a client created later would spend the old one.
            if (!source.clients.isEmpty()
                    || source.keeper.current().map(Token::refreshToken).isPresent()
                    || !shared.remove(identity, source)) {
                return;
            }
        }
        source.close();
    }

    /** Lets refreshes finish until the deadline. */
    public void awaitIdle(long deadline) throws InterruptedException {
        for (Shared source : all()) {
            source.keeper.awaitIdle(deadline);
        }
    }

    /** Lets refreshes through a store finish until the deadline, and saves what is unsaved. None begins through Redis. */
    public void settle(long deadline) throws InterruptedException {
        stopping = true;
        for (Shared source : all()) {
            if (!source.place.equals(StorePlace.MEMORY)) {
                source.keeper.awaitIdle(deadline);
                source.flush();
            }
        }
    }

    /** Lets refreshes through Redis begin again. */
    public void resume() {
        stopping = false;
    }

    /** Stores what is still unsaved, and closes the token endpoints' connections. */
    public void close() {
        all().forEach(Shared::close);
    }

    private synchronized List<Shared> all() {
        return List.copyOf(shared.values());
    }

    private final class Shared implements TokenKeeper.Listener {

        final Map<Object, Map.Entry<String, Meters>> clients = new ConcurrentHashMap<>();
        final TokenKeeper keeper;
        final StorePlace place;
        private final Once<Vault> vault;
        private final List<Registration> carriers = new CopyOnWriteArrayList<>();

        Shared(AuthSettings auth, AuthSettings.OAuth2 oauth2, StorePlace place, String key, Supplier<Carrier> carrier) {
            this.place = place;
            // Late, because a source bean may itself need the client.
            vault = new Once<>(() -> open(auth, oauth2, key, carrier));
            keeper = new TokenKeeper(vault, auth.refresh(), workers, this);
        }

        private Vault open(AuthSettings auth, AuthSettings.OAuth2 oauth2, String key, Supplier<Carrier> carrier) {
            TokenSource source;
            if (auth.tokenSource() != null) {
                source = application.bean(auth.tokenSource(), TokenSource.class);
            } else {
                Carrier opened = carrier.get();
                carriers.add(opened.release());
                source = new OAuth2Source(oauth2, opened.client());
            }
            TokenStore store = place.open(application, () -> stopping);
            return store == null
                    ? new Vault(source, auth.refresh().timeout())
                    : new StoredVault(
                            source, auth, store, key, auth.tokenSource() == null && oauth2.refreshToken() == null);
        }

        @Override
        public void refreshed(Token token) {
            tell(true, new TokenRefreshedEvent(names(), token));
        }

        @Override
        public void failed(Throwable cause) {
            tell(false, new TokenRefreshFailedEvent(names(), cause));
        }

        private Set<String> names() {
            return clients.values().stream().map(Map.Entry::getKey).collect(Collectors.toUnmodifiableSet());
        }

        private void tell(boolean success, Object event) {
            clients.values().forEach(client -> client.getValue().refreshed(success));
            try {
                application.publish(event);
            } catch (RuntimeException e) {
                LOG.warn("A listener of " + event.getClass().getSimpleName() + " failed", e);
            }
        }

        void flush() {
            vault.ifMade().ifPresent(Vault::flush);
        }

        void close() {
            flush();
            carriers.forEach(Registration::close);
        }
    }
}
