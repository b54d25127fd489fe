package dev.curfew.internal.resilience;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.settings.ClientSettings;
import io.github.resilience4j.circuitbreaker.CircuitBreaker;
import io.github.resilience4j.circuitbreaker.CircuitBreaker.State;
import io.github.resilience4j.circuitbreaker.CircuitBreakerConfig;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Resilience4j's breaker, with each outcome tied to the state that let its attempt through. On its own it would take a slow
 * attempt from before the circuit opened for a trial, or hold it against a server that has recovered.
 */
final class Circuit {

    enum Outcome {
        SUCCESS,
        FAILURE,
        /** Says nothing of the server, so a trial's place goes to the next attempt. */
        NEITHER
    }

    /** One stay in a state. Two are the same only by identity. */
    private static final class Stay {
        private final long since = System.nanoTime();
        private final State state;

        private Stay(State state) {
            this.state = state;
        }
    }

    /** One attempt's admission, which is good for one outcome. */
    static final class Place {
        private final Stay stay;
        private boolean spent; // guarded by the circuit

        private Place(Stay stay) {
            this.stay = stay;
        }

        boolean isTrial() {
            return stay.state == State.HALF_OPEN;
        }
    }

    /** Resilience4j wants a throwable for each failure, and a status has none. */
    private final Exception anyFailure = new IOException("an attempt that counts as a failure");

    private final CircuitBreaker breaker;
    private final long waitNanos;

    /** Guarded by this. */
    private Stay stay = new Stay(State.CLOSED);

    Circuit(String client, ClientSettings.CircuitBreaker settings) {
        waitNanos = Durations.nanos(settings.waitDurationInOpenState());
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

    /** Returns what to {@link #report} the attempt with, or null if it is refused. */
    synchronized @Nullable Place admit() {
        // Resilience4j waits by the wall clock, which can be set back.
        if (stay.state == State.OPEN && System.nanoTime() - stay.since > waitNanos) {
            breaker.transitionToHalfOpenState();
        }
        boolean admitted = breaker.tryAcquirePermission();
        followBreaker();
        return admitted || takeOverTrial() ? new Place(stay) : null;
    }

    /** A trial that needs another call on this client would otherwise keep it from the last place, for ever. */
    private boolean takeOverTrial() {
        for (Object trial : Ambient.trials()) {
            if (trial instanceof Place outer && spend(outer)) {
                return true;
            }
        }
        return false;
    }

    private boolean spend(Place place) {
        if (place.stay != stay || place.spent) {
            return false;
        }
        place.spent = true;
        return true;
    }

    /** The same admission if the state has not changed since, and otherwise a new one. */
    synchronized @Nullable Place confirm(Place place) {
        return place.stay == stay ? place : admit();
    }

    synchronized void report(Place place, Outcome outcome) {
        if (!spend(place)) {
            return;
        }
        switch (outcome) {
            case SUCCESS -> breaker.onSuccess(0, NANOSECONDS);
            case FAILURE -> breaker.onError(0, NANOSECONDS, anyFailure);
            case NEITHER -> breaker.releasePermission();
        }
        followBreaker();
    }

    synchronized State state() {
        // An open breaker notices that its wait is over only when asked for a permit.
        if (stay.state == State.OPEN && admit() != null) {
            breaker.releasePermission();
        }
        return stay.state;
    }

    private void followBreaker() {
        if (breaker.getState() != stay.state) {
            stay = new Stay(breaker.getState());
        }
    }
}
