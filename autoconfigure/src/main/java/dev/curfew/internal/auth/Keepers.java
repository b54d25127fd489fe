package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.CurfewClient;
import dev.curfew.Registration;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Meters;
import dev.curfew.internal.http.Text;
import dev.curfew.internal.settings.AuthSettings;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.settings.InvalidSettingsException;
import dev.curfew.internal.settings.Problem;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Gives clients their token keepers. Those with the same source bean, or the same OAuth2 identity, share one. */
public final class Keepers {

    private final Application application;
    private final Workers workers;
    private final Map<List<Object>, SharedSource> shared = new HashMap<>(); // guarded by this
    private volatile boolean stopping;

    /** A client's part in a keeper. Releasing it does not block, and may be repeated. */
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
        String derivedKey = storeKey(auth, oauth2);
        boolean stubbed = application.stubFor(spec.name()).isPresent();
        // Two keepers of one refresh token would each spend it, so the grant's scopes do not tell them apart.
        List<Object> identity = auth.tokenSource() != null
                ? List.of(auth.tokenSource(), stubbed)
                : Arrays.asList(
                        derivedKey,
                        oauth2.refreshToken() != null ? null : settings.ssl(),
                        stubbed ? spec.name() : null); // so that its token requests reach its own stub
        StorePlace place =
                StorePlace.of(auth.store(), requireNonNullElse(auth.store().key(), derivedKey), stubbed);
        SharedSource.Recipe recipe = new SharedSource.Recipe(auth, oauth2, place, carrier);
        synchronized (this) {
            SharedSource source = shared.computeIfAbsent(
                    identity, _ -> new SharedSource(recipe, application, workers, () -> stopping));
            if (!source.place().equals(place)) {
                InvalidSettingsException.throwIfAny(List.of(otherStore(spec, source, place)));
            }
            SharedSource.Member member = new SharedSource.Member(spec.name(), meters, recipe);
            source.add(member);
            return new Share(source.keeper, () -> leave(identity, source, member));
        }
    }

    private static Problem otherStore(ClientSpec spec, SharedSource source, StorePlace place) {
        Set<String> others = new TreeSet<>(source.names());
        return spec.problem(
                "auth.store",
                "client '" + spec.name() + "' "
                        + (others.isEmpty()
                                ? "takes over the token of a removed client"
                                : "shares its token with " + others)
                        + ", which is kept in " + source.place() + " and not in " + place
                        + ". Give them the same auth.store.");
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

    private void leave(List<Object> identity, SharedSource source, SharedSource.Member member) {
        synchronized (this) {
            source.remove(member);
            if (source.isNeeded() || !shared.remove(identity, source)) {
                return;
            }
        }
        source.close();
    }

    /** Lets refreshes finish until the deadline. */
    public void awaitIdle(long deadline) throws InterruptedException {
        for (SharedSource source : all()) {
            source.keeper.awaitIdle(deadline);
        }
    }

    /** Lets refreshes through a store finish until the deadline, and saves what is unsaved. None begins through Redis. */
    public void settle(long deadline) throws InterruptedException {
        stopping = true;
        for (SharedSource source : all()) {
            if (!source.place().equals(StorePlace.MEMORY)) {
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
        for (SharedSource source : all()) {
            source.flush();
            source.close();
        }
    }

    private synchronized List<SharedSource> all() {
        return List.copyOf(shared.values());
    }
}
