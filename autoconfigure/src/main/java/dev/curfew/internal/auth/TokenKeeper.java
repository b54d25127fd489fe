package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.curfew.CurfewException;
import dev.curfew.Phase;
import dev.curfew.Registration;
import dev.curfew.TokenRefreshException;
import dev.curfew.auth.Token;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.settings.AuthSettings;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * Holds one token for any number of clients, and makes sure that only one refresh runs. The refresh has a thread of its
 * own, so a caller that gives up does not end it for the others.
 */
public final class TokenKeeper {

    /** A source that hangs keeps its thread, so this many may hang before refreshes fail at once. */
    private static final int MAX_HUNG_REFRESHES = 4;

    private static final long MIN_BACKOFF_NANOS = MILLISECONDS.toNanos(100);
    private static final long MAX_BACKOFF_NANOS = SECONDS.toNanos(10);

    private final Supplier<Vault> vault;
    private final AuthSettings.Refresh settings;
    private final Workers workers;
    private final Listener listener;
    private volatile @Nullable Held held;
    private volatile long epoch;

    // Guarded by this.
    private @Nullable CompletableFuture<Held> flight;
    private int running;
    private int failures;
    private long retryAt;

    /** Hears how each refresh by this process ended. It must not block: the keeper's lock keeps the news in order. */
    interface Listener {
        void refreshed(Token token);

        void failed(Throwable cause);
    }

    TokenKeeper(Supplier<Vault> vault, AuthSettings.Refresh settings, Workers workers, Listener listener) {
        this.vault = vault;
        this.settings = settings;
        this.workers = workers;
        this.listener = listener;
    }

    public Optional<Token> current() {
        return Optional.ofNullable(held).map(Held::token);
    }

    /** Whether the latest refresh failed. That lapses if no call tries again, or an idle instance would stay unhealthy. */
    public synchronized boolean isFailing() {
        long memory = settings.timeout().isZero() ? MAX_BACKOFF_NANOS : Durations.nanos(settings.timeout());
        return failures > 0 && ((flight != null && !flight.isDone()) || System.nanoTime() - retryAt < memory);
    }

    synchronized boolean isRefreshing() {
        return running > 0;
    }

    /** Changes when the application sets or clears the token, which may then be another person's. */
    public long epoch() {
        return epoch;
    }

    /** Sets or clears the token. It is stored first, so a store that fails leaves everything as it was. */
    public void set(@Nullable Token token) {
        vault.get().overwrite(token);
        Held next = token == null ? null : new Held(token, settings.ahead(), false, false);
        CompletableFuture<Held> waiting;
        synchronized (this) {
            held = next;
            epoch = epoch + 1;
            waiting = flight;
            flight = null;
            failures = 0;
        }
        if (waiting != null && next != null) {
            waiting.complete(next);
        } else if (waiting != null) {
            waiting.completeExceptionally(new IllegalStateException("The token was cleared during the refresh"));
        }
    }

    Held acquire(Scope scope) {
        Held current = held;
        if (current != null && current.isFresh()) {
            return current;
        }
        boolean usable = current != null && current.isUsable();
        scope.check();
        CompletableFuture<Held> refresh = refresh(current);
        return current != null && usable ? current : await(refresh, scope);
    }

    Held await(CompletableFuture<Held> refresh, Scope scope) {
        try {
            return scope.await(refresh, Phase.TOKEN);
        } catch (ExecutionException e) {
            Throwable cause = requireNonNull(e.getCause());
            // The message of the application's own exception may hold a secret.
            String why = cause instanceof CurfewException
                            || cause instanceof TokenFailure
                            || cause instanceof TimeoutException
                    ? StringUtils.trimTrailingCharacter(String.valueOf(cause.getMessage()), '.')
                    : cause.getClass().getName();
            throw new TokenRefreshException(
                    scope.info(),
                    "no token could be had: " + why + ". See the cause, and curfew.clients."
                            + scope.options().client() + ".auth.",
                    cause);
        }
    }

    boolean holds(Held token) {
        return token.equals(held);
    }

    /** Starts a refresh, unless this token has already been replaced or is being replaced. */
    CompletableFuture<Held> reject(Held token) {
        token.setRejected(true);
        return refresh(token);
    }

    /** Takes a token that a server sent in answer to {@code sent}, unless something newer has come since. */
    void handOver(Held sent, String value) {
        Token offered;
        try {
            offered = Token.of(value).withRefreshToken(sent.token().refreshToken());
        } catch (IllegalArgumentException e) {
            return;
        }
        synchronized (this) {
            if (!holds(sent) || offered.value().equals(sent.token().value())) {
                return;
            }
            held = new Held(offered, settings.ahead(), false, false);
        }
        Vault store = vault.get();
        workers.soon(workers.helpers(), () -> store.offer(sent.token(), offered));
    }

    /** Waits for a refresh that is under way, since it may hold the only copy of a rotated token. */
    synchronized void awaitIdle(long deadline) throws InterruptedException {
        while (running > 0 && flight != null && !flight.isDone() && deadline - System.nanoTime() > 0) {
            NANOSECONDS.timedWait(this, deadline - System.nanoTime());
        }
    }

    private CompletableFuture<Held> refresh(@Nullable Held seen) {
        Vault source = vault.get(); // it may create beans, which is not done under a lock or on a helper
        CompletableFuture<Held> result = new CompletableFuture<>();
        long startEpoch;
        Held previous;
        synchronized (this) {
            previous = held;
            long now = System.nanoTime();
            if (previous != null && !previous.equals(seen) && previous.isUsable()) {
                return CompletableFuture.completedFuture(previous);
            }
            // A failed flight stays, and stands for the refreshes that are not made during the back-off.
            if (flight != null && (!flight.isDone() || now - retryAt < 0 || running >= MAX_HUNG_REFRESHES)) {
                if (flight.isDone() && previous != null) {
                    previous.setRejected(false);
                }
                return flight;
            }
            flight = result;
            startEpoch = epoch;
            running++;
        }
        Workers.start(workers.helpers(), () -> run(source, previous, startEpoch, result), cause -> {
            fail(result, cause);
            noteEnd();
        });
        return result;
    }

    private void run(Vault source, @Nullable Held previous, long startEpoch, CompletableFuture<Held> result) {
        Watchdog watchdog = new Watchdog(
                workers,
                settings.timeout(),
                () -> fail(
                        result,
                        new TimeoutException("auth.refresh.timeout of "
                                + settings.timeout().toMillis() + " ms ran out" + source.delay())));
        boolean replacement = previous != null && previous.isRejected();
        try {
            Vault.Obtained obtained;
            try (Registration marked = Ambient.refreshing(this);
                    watchdog) {
                obtained = source.obtain(previous == null ? null : previous.token(), watchdog::restart);
            }
            Held fresh = new Held(obtained.token(), settings.ahead(), obtained.fromStore(), replacement);
            keep(fresh, previous, startEpoch, result);
        } catch (Throwable e) {
            fail(result, e);
        } finally {
            noteEnd();
        }
    }

    private synchronized void noteEnd() {
        running--;
        notifyAll();
    }

    /** Keeps even a token that comes after the timeout, since its refresh token may be the only good one. */
    @SuppressWarnings("ReferenceEquality")
    private synchronized void keep(
            Held fresh, @Nullable Held previous, long startEpoch, CompletableFuture<Held> result) {
        if (epoch != startEpoch || (result.isDone() && !Objects.equals(held, previous))) {
            return; // a login, a logout or a later refresh has overtaken this one
        }
        held = fresh;
        failures = 0;
        if (flight != null && (flight.isDone() || flight == result)) {
            flight = null;
        }
        result.complete(fresh);
        if (!fresh.isFromStore()) {
            listener.refreshed(fresh.token());
        }
    }

    private synchronized void fail(CompletableFuture<Held> result, Throwable cause) {
        if (result.isDone()) {
            return;
        }
        // The first failure is retried at once; after that the endpoint is given time.
        retryAt = System.nanoTime()
                + (failures == 0 ? 0 : Math.min(MAX_BACKOFF_NANOS, MIN_BACKOFF_NANOS << Math.min(failures - 1, 10)));
        failures++;
        // One route's rejection does not prove the token bad for all, and there is no other.
        if (held != null) {
            held.setRejected(false);
        }
        result.completeExceptionally(cause);
        notifyAll();
        listener.failed(cause);
    }
}
