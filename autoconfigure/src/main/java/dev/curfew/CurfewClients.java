package dev.curfew;

import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The bean that knows every client. Thread-safe. */
public interface CurfewClients {

    /**
     * Returns a client. {@code order-api} also answers to {@code orderApi}.
     *
     * @throws IllegalArgumentException if there is none; the message lists the known names
     */
    CurfewClient get(String name);

    /** Returns a client, if there is one of that name. */
    Optional<CurfewClient> find(String name);

    /** The names of all clients, sorted. */
    Set<String> names();

    /**
     * Creates a client with its own pool. It starts from {@code curfew.defaults} and runs the interceptor beans that
     * apply to every client. It is not a bean.
     *
     * @param settings keys as under {@code curfew.clients.<name>}, such as {@code base-url} or
     *     {@code retry.max-retries}; values may be text, typed values, lists or nested maps. Placeholders are not
     *     resolved.
     * @throws IllegalArgumentException if the name is taken, or listing every fault in the settings
     */
    CurfewClient create(String name, Map<String, ?> settings);

    /**
     * Closes and forgets a client, without blocking. New calls are rejected; those in flight have
     * {@code curfew.shutdown-grace-period} to finish.
     *
     * @return whether there was such a client
     */
    boolean remove(String name);

    /** Cancels the calls in flight on every client, but no token refresh. Later calls work. */
    void cancelAll(String reason);
}
