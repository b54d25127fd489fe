package dev.curfew.internal.resilience;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CallRejectedException;
import dev.curfew.CallTimeoutException;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CurfewException;
import dev.curfew.Deadline;
import dev.curfew.NetworkException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.NoSocket;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.Statuses;
import dev.curfew.internal.settings.ClientSettings;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import java.io.IOException;
import java.net.BindException;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/** Resilience4j's circuit breaker. Only what the server is to blame for counts against it. */
public final class BreakerStep implements Step {

    private static final Set<Phase> ON_OUR_SIDE =
            EnumSet.of(Phase.QUEUED, Phase.APPLICATION, Phase.TOKEN, Phase.BACKOFF, Phase.POOL);

    /** Resilience4j wants a throwable for each failure, and a status has none. */
    private final Exception badStatus = new IOException("a status that counts as a failure");

    private final CircuitBreaker breaker;

    public BreakerStep(String client, ClientSettings.CircuitBreaker settings) {
        breaker = CircuitBreaker.of(
                client,
                CircuitBreakerConfig.custom()
                        .failureRateThreshold((float) settings.failureRateThreshold())
                        .slidingWindowSize(settings.slidingWindowSize())
                        .minimumNumberOfCalls(settings.minimumNumberOfCalls())
                        .waitDurationInOpenState(settings.waitDurationInOpenState())
                        .permittedNumberOfCallsInHalfOpenState(settings.permittedCallsInHalfOpenState())
                        .build());
    }

    /** Such as {@code closed}, {@code open} or {@code half-open}. */
    public String state() {
        // An open breaker notices that its wait is over only when asked for a permit.
        if (breaker.getState() == CircuitBreaker.State.OPEN && breaker.tryAcquirePermission()) {
            breaker.releasePermission();
        }
        return breaker.getState().name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        if (!breaker.tryAcquirePermission()) {
            throw new CallRejectedException(
                    scope.info(),
                    CallRejectedException.Reason.CIRCUIT_OPEN,
                    "the circuit is open after too many failures. It tries again after circuit-breaker.wait-duration-in-open-state.");
        }
        RawResponse response;
        try {
            response = next.proceed(request, scope);
        } catch (Throwable e) {
            if (e instanceof CurfewException failure && scope.call().isOwn(failure) && isTheServers(failure, scope)) {
                breaker.onError(0, NANOSECONDS, e);
            } else {
                breaker.releasePermission();
            }
            throw e;
        }
        int status = response.status();
        if (scope.call().isCacheOnly(response)) {
            breaker.releasePermission();
        } else if (Statuses.isPassingFailure(status)) {
            breaker.onError(0, NANOSECONDS, badStatus);
        } else {
            breaker.onSuccess(0, NANOSECONDS);
        }
        return response;
    }

    /** One caller, with a broken upload or little of its {@link Deadline} left, must not open the circuit for everybody. */
    private static boolean isTheServers(CurfewException failure, Scope scope) {
        if (failure instanceof CallTimeoutException timeout) {
            return timeout.limit() != Limit.DEADLINE && !ON_OUR_SIDE.contains(timeout.phase());
        }
        return failure instanceof NetworkException
                && !(failure.getCause() instanceof NoSocket || failure.getCause() instanceof BindException)
                && !scope.call().isSourceToBlameFor(failure.getCause());
    }
}
