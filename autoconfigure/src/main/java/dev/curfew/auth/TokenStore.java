package dev.curfew.auth;

import dev.curfew.Registration;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Keeps tokens where a restart or another instance finds them. Files and Redis are built in; for another place, name a
 * bean of this type in {@code auth.store.bean}. It must be thread-safe, and it reports failure by throwing.
 */
public interface TokenStore {

    /**
     * Returns the text that is stored under the key, or null. The text is Curfew's own versioned format. It must be the
     * latest write of any instance, so not from a cache or a replica.
     */
    @Nullable
    String load(String key);

    /**
     * Stores {@code value}, durably and in one atomic step, but only if the key still holds {@code expected}.
     *
     * @param expected what {@link #load} returned, so null for a key that has never been written
     * @return whether it was stored
     */
    boolean replace(String key, @Nullable String expected, String value);

    /**
     * Takes the key's refresh lock without waiting. The lock must free itself after the lease.
     *
     * @return a handle that releases the lock if it is still this holder's, or null if another holds it
     */
    @Nullable
    Registration tryLock(String key, Duration lease);
}
