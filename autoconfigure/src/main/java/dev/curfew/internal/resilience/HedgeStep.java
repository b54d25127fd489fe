package dev.curfew.internal.resilience;

import static java.util.Objects.requireNonNull;

import dev.curfew.CurfewException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.call.Abort;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.host.Meters;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.Methods;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Starts a second attempt beside a slow idempotent one. The first good answer wins, and the loser's socket closes. */
public final class HedgeStep implements Step {

    private static final Abort LOST = Abort.cancelled("another attempt answered first");

    /** A hedge would only wait behind such an attempt, and spend a permit that another call needs. */
    private static final Set<Phase> QUEUEING = EnumSet.of(Phase.TOKEN, Phase.BACKOFF);

    private final long afterNanos;
    private final RetryPolicy policy;
    private final RetryBudget budget;
    private final Meters meters;
    private final ObservationRegistry observations;

    public HedgeStep(
            Duration after, RetryPolicy policy, RetryBudget budget, Meters meters, ObservationRegistry observations) {
        this.afterNanos = Durations.nanos(after);
        this.policy = policy;
        this.budget = budget;
        this.meters = meters;
        this.observations = observations;
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        if (!Methods.isIdempotent(request.method()) || !Bodies.isRepeatable(request)) {
            return next.proceed(request, scope);
        }
        Race race = new Race(request, scope, next);
        RawResponse response = null;
        CurfewException failure = null;
        // The first attempt stays on the caller's thread, so a call that is not slow costs only a timer.
        try (Registration timer = scope.call().workers().after(afterNanos, race::start)) {
            response = next.proceed(request, race.first);
        } catch (CurfewException e) {
            failure = e;
        } catch (Throwable e) {
            race.second.abort(LOST);
            throw e;
        }
        if (race.started.compareAndSet(false, true) || (isGood(response) && race.decided.compareAndSet(false, true))) {
            race.second.abort(LOST);
        } else {
            // A failure that still holds its connection could keep the hedge waiting for the pool.
            if (response != null && !response.isBuffered() && !isGood(response)) {
                response = Kept.failure(response, scope).open();
            }
            RawResponse hedged = race.await();
            if (hedged != null) {
                scope.setRedirect(race.second.redirect());
                return hedged;
            }
        }
        if (failure != null) {
            throw failure;
        }
        return requireNonNull(response);
    }

    private boolean isGood(@Nullable RawResponse response) {
        return response != null && response.status() < 500 && !policy.isRetryStatus(response.status());
    }

    private final class Race {

        final Request request;
        final Scope scope;
        final Next next;
        final Scope first;
        final Scope second;
        final Ambient ambient = Ambient.capture(observations);
        final AtomicBoolean started = new AtomicBoolean();
        final AtomicBoolean decided = new AtomicBoolean();
        final CompletableFuture<Optional<RawResponse>> winner = new CompletableFuture<>();

        Race(Request request, Scope scope, Next next) {
            this.request = request;
            this.scope = scope;
            this.next = next;
            this.first = scope.child();
            this.second = scope.branch();
        }

        void start() {
            if (!started.compareAndSet(false, true)) {
                return;
            }
            if (!QUEUEING.contains(first.phase()) && budget.trySpend(1)) {
                Workers.start(
                        scope.call().workers().helpers(), this::hedge, cause -> winner.complete(Optional.empty()));
            } else {
                winner.complete(Optional.empty());
            }
        }

        private void hedge() {
            try {
                meters.retried("hedge");
                ambient.run(() -> {
                    RawResponse response = next.proceed(request, second);
                    if (isGood(response) && decided.compareAndSet(false, true)) {
                        winner.complete(Optional.of(response));
                        first.abort(LOST);
                    } else {
                        second.abort(LOST);
                    }
                });
            } catch (RuntimeException e) {
                second.abort(LOST); // the first attempt's outcome stands
            } finally {
                winner.complete(Optional.empty());
            }
        }

        @Nullable
        RawResponse await() {
            try {
                return scope.await(winner, Phase.WAITING).orElse(null);
            } catch (ExecutionException e) {
                throw new IllegalStateException("A race is never failed", e);
            }
        }
    }
}
