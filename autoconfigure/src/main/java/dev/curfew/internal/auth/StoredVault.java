package dev.curfew.internal.auth;

import dev.curfew.Registration;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.TokenStore;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.settings.AuthSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Refreshes through a {@link TokenStore}, so that many instances make one refresh between them. The lock saves work;
 * safety comes from the compare-and-set, which stops an instance that outlived its lease from overwriting a newer token.
 */
final class StoredVault extends Vault {

    private static final Log LOG = LogFactory.getLog(StoredVault.class);
    private static final long POLL_MILLIS = 50;
    private static final long RETRY_NANOS = Duration.ofMillis(500).toNanos();

    private final TokenStore store;
    private final String key;
    private final Duration lease;
    private final boolean replaceable;
    private final Workers workers;
    private final StoreWaits waits;
    private final SeenEntries seen = new SeenEntries();

    /** A token that was fetched and not yet handed out. It is not used, and no other is fetched, until it is stored. */
    private volatile @Nullable Unsaved unsaved;

    /** It is {@code settled} once the store holds this token or a newer entry. */
    private record Unsaved(@Nullable String expected, Token token, CompletableFuture<Boolean> settled) {

        boolean isOnlyCopy() {
            return !settled.isDone();
        }
    }

    /**
     * Creates the vault.
     *
     * @param replaceable whether the source can always give another token, so that a broken store need not stop calls
     */
    StoredVault(
            TokenSource source,
            AuthSettings settings,
            TokenStore store,
            String key,
            boolean replaceable,
            Workers workers) {
        super(source, settings.refresh().timeout());
        this.store = store;
        this.key = key;
        this.lease = settings.lease();
        this.replaceable = replaceable;
        this.workers = workers;
        // Giving up on the store is of use only if there is another way to a token.
        this.waits = new StoreWaits(
                replaceable ? settings.refresh().timeout().dividedBy(3) : Duration.ZERO, workers.helpers());
    }

    @Override
    Obtained obtain(@Nullable Token known, Runnable stillWaiting) throws Exception {
        try {
            Unsaved pending = unsaved;
            Obtained saved = pending == null ? null : save(pending);
            return saved != null && isLive(saved.token()) ? saved : coordinate(known, stillWaiting);
        } catch (StoreFailure e) {
            TokenFailure failure = new TokenFailure(
                    "the token store " + store + " " + e.getMessage() + " (key " + key + ")", e.getCause());
            if (!replaceable) {
                throw failure;
            }
            LOG.warn("Going on without the store, because " + failure.getMessage(), e.getCause());
            Unsaved fetched = unsaved;
            unsaved = null;
            stillWaiting.run();
            return new Obtained(fetched != null ? fetched.token() : fetch(known), false);
        }
    }

    @Override
    String delay() {
        return waits.isWaiting() ? " while the token store " + store + " did not answer" : "";
    }

    private Obtained coordinate(@Nullable Token known, Runnable stillWaiting) throws Exception {
        long patience = System.nanoTime() + 2 * Durations.nanos(lease);
        while (true) {
            Obtained news = news(load());
            if (news != null) {
                return news;
            }
            Registration lock = guarded("cannot be locked", () -> store.tryLock(key, lease));
            if (lock != null) {
                try {
                    stillWaiting.run();
                    return refresh(known);
                } finally {
                    unlockOnceSaved(lock);
                }
            }
            if (System.nanoTime() - patience > 0) {
                throw new StoreFailure("stayed locked for twice auth.store.lease", null);
            }
            stillWaiting.run();
            Thread.sleep(POLL_MILLIS);
        }
    }

    private Obtained refresh(@Nullable Token known) throws Exception {
        String text = load();
        Obtained news = news(text);
        if (news != null) {
            return news;
        }
        Token fetched = fetch(text == null || seen.isSuperseded(text) ? known : parse(text));
        Unsaved fresh = new Unsaved(text, fetched, new CompletableFuture<>());
        unsaved = fresh;
        Obtained saved = save(fresh);
        if (saved == null) {
            throw new TokenFailure("the token was cleared or replaced during the refresh", null);
        }
        return saved;
    }

    /** Returns the token to use, which is another's if the store has moved on; null if that one is of no use. */
    private @Nullable Obtained save(Unsaved fresh) throws StoreFailure {
        String current = write(fresh);
        unsaved = null;
        return holds(current, fresh) ? new Obtained(fresh.token(), false) : news(current);
    }

    /** Stores the token, unless the store has a newer entry. Returns what it holds then. */
    private @Nullable String write(Unsaved fresh) throws StoreFailure {
        String text = StoredToken.write(fresh.token());
        boolean stored = replace(fresh.expected(), text);
        String current = stored ? text : load();
        // A store that has lost its data, or gone back, holds nothing newer.
        if ((current == null || seen.isSuperseded(current)) && replace(current, text)) {
            current = text;
        }
        if (current != null && holds(current, fresh)) {
            seen.replaced(fresh.expected(), current);
        }
        fresh.settled().complete(true);
        return current;
    }

    private static boolean holds(@Nullable String text, Unsaved fresh) throws StoreFailure {
        return text != null && fresh.token().equals(parse(text));
    }

    /** Until the new token is saved, the store shows a spent refresh token, which the lock's next holder would send. */
    @SuppressWarnings("FutureReturnValueIgnored") // unlock logs its own failure
    private void unlockOnceSaved(Registration lock) {
        Unsaved pending = unsaved;
        if (pending == null || replaceable) {
            unlock(lock);
        } else {
            pending.settled().thenRun(() -> unlock(lock));
            writeLater(pending);
        }
    }

    /** This instance may get no other call, while the others need the token. */
    private void writeLater(Unsaved pending) {
        Runnable attempt = () -> {
            try {
                if (pending.isOnlyCopy()) {
                    write(pending);
                }
            } catch (StoreFailure e) { // the refresh has reported it
                writeLater(pending);
            }
        };
        workers.after(RETRY_NANOS, () -> workers.soon(workers.helpers(), attempt));
    }

    private @Nullable Obtained news(@Nullable String text) throws StoreFailure {
        if (text == null || seen.contains(text)) {
            return null;
        }
        Token token = parse(text);
        if (token == null || !isLive(token)) {
            return null;
        }
        seen.add(text);
        return new Obtained(token, true);
    }

    @Override
    void overwrite(@Nullable Token token) {
        String text = StoredToken.write(token);
        for (int tries = 0; tries < 10; tries++) {
            String before = store.load(key);
            if (store.replace(key, before, text)) {
                seen.replaced(before, text);
                Unsaved dropped = unsaved;
                unsaved = null;
                if (dropped != null) {
                    dropped.settled().complete(true);
                }
                return;
            }
        }
        throw new TokenFailure("The token store " + store + " kept changing, so the token was not stored", null);
    }

    @Override
    void offer(Token replaced, Token token) {
        try {
            // Under the lock, or it would make a refresh in progress lose its rotated token.
            Registration lock = guarded("cannot be locked", () -> store.tryLock(key, lease));
            if (lock != null) {
                try {
                    String before = load();
                    String text = StoredToken.write(token);
                    if (unsaved == null && before != null && replaced.equals(parse(before)) && replace(before, text)) {
                        seen.replaced(before, text);
                    }
                } finally {
                    unlock(lock);
                }
            }
        } catch (StoreFailure e) {
            LOG.warn(
                    "A token that a server handed over is only in memory, because the store " + e.getMessage(),
                    e.getCause());
        }
    }

    @Override
    boolean hasUnsaved() {
        Unsaved pending = unsaved;
        return pending != null && pending.isOnlyCopy();
    }

    @Override
    void flush() {
        Unsaved pending = unsaved;
        try {
            if (pending != null && pending.isOnlyCopy()) {
                save(pending);
            }
        } catch (StoreFailure e) {
            LOG.error(
                    "The newest token of key " + key + " is lost, because the store " + store + " " + e.getMessage(),
                    e.getCause());
        }
    }

    private static boolean isLive(Token token) {
        return token.expiresAt() == null || token.expiresAt().isAfter(Instant.now());
    }

    private void unlock(Registration lock) {
        try {
            waits.await(() -> {
                lock.close();
                return true;
            });
        } catch (Exception e) {
            LOG.warn("A token store's lock could not be released, and may last until its lease ends", e);
        }
    }

    private @Nullable String load() throws StoreFailure {
        return guarded("cannot be read", () -> store.load(key));
    }

    private boolean replace(@Nullable String expected, String text) throws StoreFailure {
        return Boolean.TRUE.equals(guarded("cannot be written", () -> store.replace(key, expected, text)));
    }

    private static @Nullable Token parse(String text) throws StoreFailure {
        return StoreFailure.guard("holds an entry that is left as it is", () -> StoredToken.read(text));
    }

    private <T> @Nullable T guarded(String problem, Supplier<@Nullable T> operation) throws StoreFailure {
        return StoreFailure.guard(problem, () -> waits.await(operation));
    }
}
