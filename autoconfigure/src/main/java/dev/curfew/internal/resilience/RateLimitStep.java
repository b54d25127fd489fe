package dev.curfew.internal.resilience;

import dev.curfew.CallRejectedException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.settings.ClientSettings;
import io.github.resilience4j.ratelimiter.RateLimiterConfig;
import io.github.resilience4j.ratelimiter.internal.AtomicRateLimiter;
import java.time.Duration;

/** Resilience4j's rate limiter. A call waits for a permit only if the permit comes before its deadline. */
public final class RateLimitStep implements Step {

    private final AtomicRateLimiter limiter;
    private final long maxWaitNanos;

    public RateLimitStep(String client, ClientSettings.RateLimit settings) {
        this.maxWaitNanos = settings.maxWait().isZero() ? Durations.FOREVER : Durations.nanos(settings.maxWait());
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
        scope.check();
        long wait = reserve(Math.min(scope.call().remainingNanos(), maxWaitNanos));
        if (wait < 0) {
            throw new CallRejectedException(
                    scope.call().info(),
                    CallRejectedException.Reason.RATE_LIMITED,
                    "the rate limit has no permit in time. Raise rate-limit.permits, or let the call wait longer.");
        }
        if (wait > 0) {
            scope.sleep(wait);
        }
        return next.proceed(request, scope);
    }

    /** Looks before it reserves, since a permit cannot be given back and a rejected call must not spend one. */
    private synchronized long reserve(long patience) {
        return limiter.getDetailedMetrics().getNanosToWait() > patience ? -1 : limiter.reservePermission();
    }
}
