package dev.curfew.internal.resilience;

import dev.curfew.CallRejectedException;
import dev.curfew.CurfewException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.settings.ClientSettings;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import io.github.resilience4j.ratelimiter.internal.AtomicRateLimiter;
import java.time.Duration;
import java.util.PriorityQueue;
import java.util.Queue;
import org.jspecify.annotations.Nullable;

/** Resilience4j's rate limiter. A call waits for a permit only if the permit comes before its deadline. */
public final class RateLimitStep extends Gate {

    private final AtomicRateLimiter limiter;
    private final long maxWaitNanos;
    private final long periodNanos;

    /**
     * When the permits of cancelled calls fall due, by {@link System#nanoTime()}. The limiter cannot take one back, and
     * later calls would queue behind calls that are gone. Guarded by this.
     */
    private final Queue<Long> givenUp = new PriorityQueue<>((a, b) -> Long.signum(a - b));

    public RateLimitStep(String client, ClientSettings.RateLimit settings, @Nullable Step waiting) {
        super(waiting);
        this.maxWaitNanos = settings.maxWait().isZero() ? Durations.FOREVER : Durations.nanos(settings.maxWait());
        this.periodNanos = Durations.nanos(settings.period());
        this.limiter = new AtomicRateLimiter(
                client,
                RateLimiterConfig.custom()
                        .limitForPeriod(settings.permits())
                        .limitRefreshPeriod(settings.period())
                        .timeoutDuration(Duration.ofNanos(maxWaitNanos))
                        .build());
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        return pass(request, scope, new Permit(scope)::confirm, next);
    }

    /** Waits for a permit, and returns the number of the period that it is good for. */
    private long take(Scope scope) {
        scope.check();
        long wait = reserve(Math.min(scope.call().remainingNanos(), maxWaitNanos));
        if (wait < 0) {
            throw new CallRejectedException(
                    scope.info(),
                    CallRejectedException.Reason.RATE_LIMITED,
                    "the rate limit has no permit in time. Raise rate-limit.permits, or let the call wait longer.");
        }
        if (wait > 0) {
            awaitPermit(wait, scope);
        }
        return currentPeriod();
    }

    private long currentPeriod() {
        return limiter.getDetailedMetrics().getCycle();
    }

    private void awaitPermit(long wait, Scope scope) {
        long due = System.nanoTime() + wait;
        try {
            scope.sleep(wait);
        } catch (CurfewException e) {
            giveUp(due);
            throw e;
        }
    }

    private synchronized void giveUp(long due) {
        givenUp.add(due);
    }

    /** Returns the wait for a permit, or -1. It looks before it reserves, since a rejected call must not spend one. */
    private synchronized long reserve(long patience) {
        while (!givenUp.isEmpty() && givenUp.element() - System.nanoTime() <= patience) {
            long wait = givenUp.remove() - System.nanoTime();
            if (wait > -periodNanos) { // a permit falls due as its period begins, and lapses as that ends
                return Math.max(0, wait);
            }
        }
        return limiter.getDetailedMetrics().getNanosToWait() > patience ? -1 : limiter.reservePermission();
    }

    private final class Permit {

        private final Scope scope;
        private long period;

        Permit(Scope scope) {
            this.scope = scope;
            this.period = take(scope);
        }

        /** Without this, the permits of every period that a slow refresh lasts would be used at its end. */
        void confirm() {
            if (period != currentPeriod()) {
                period = take(scope);
            }
        }
    }
}
