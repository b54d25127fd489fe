package dev.curfew.internal.auth;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.Registration;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.http.Durations;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Waits for a token store's answers. A store that is down often hangs and does not fail: Lettuce holds a command for a
 * minute while it reconnects.
 */
final class StoreWaits {

    private final Duration limit;
    private final Executor helpers;
    private final AtomicInteger unanswered = new AtomicInteger();
    private volatile CompletableFuture<?> abandoned = CompletableFuture.completedFuture(true);

    /** With a {@code limit} of zero it waits as long as the store takes. */
    StoreWaits(Duration limit, Executor helpers) {
        this.limit = limit;
        this.helpers = task -> Workers.evenAfterShutdown(helpers, task); // or a lock would last until its lease ends
    }

    boolean isWaiting() {
        return unanswered.get() > 0;
    }

    <T> @Nullable T await(Supplier<@Nullable T> operation) {
        unanswered.incrementAndGet();
        try {
            return limit.isZero() ? operation.get() : withinLimit(operation);
        } finally {
            unanswered.decrementAndGet();
        }
    }

    private <T> @Nullable T withinLimit(Supplier<@Nullable T> operation) {
        // So an outage holds one thread, and delays only the refresh that finds it.
        if (!abandoned.isDone()) {
            throw new TokenFailure("it has still not answered an earlier request", null);
        }
        CompletableFuture<@Nullable T> answer = start(operation);
        try {
            return answer.get(Durations.nanos(limit), NANOSECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException own ? own : new IllegalStateException(e.getCause());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            abandon(answer);
            throw new TokenFailure("the wait for it was interrupted", e);
        } catch (TimeoutException e) {
            abandon(answer);
            throw new TokenFailure("it did not answer in " + limit.toMillis() + " ms", null);
        }
    }

    private <T> CompletableFuture<@Nullable T> start(Supplier<@Nullable T> operation) {
        Ambient ambient = Ambient.captureWithoutDeadline(ObservationRegistry.NOOP);
        CompletableFuture<@Nullable T> answer = new CompletableFuture<>();
        helpers.execute(() -> ambient.run(() -> answer.complete(operation.get()), answer::completeExceptionally));
        return answer;
    }

    /** The operation is not interrupted, which would close a file's channel. A lock that comes late is given back. */
    private void abandon(CompletableFuture<?> answer) {
        abandoned = answer.thenAcceptAsync(
                late -> {
                    if (late instanceof Registration lock) {
                        lock.close();
                    }
                },
                helpers);
    }
}
