package dev.curfew.internal.resilience;

import dev.curfew.CallTimeoutException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Abort;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.call.CallState;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.call.Timeouts;
import dev.curfew.internal.call.Workers;
import dev.curfew.internal.http.KeyHeaders;
import dev.curfew.internal.http.Methods;
import io.micrometer.observation.ObservationRegistry;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.springframework.http.HttpMethod;

/**
 * Lets identical GETs share one exchange. It runs on a helper thread as a call of its own, so that no caller's deadline
 * or cancellation ends it for the others, and it is aborted when the last caller leaves.
 */
public final class CoalesceStep implements Step {

    private final Map<Key, Flight> flights = new HashMap<>(); // guarded by itself, as are the flights' waiters
    private final Predicate<String> incidental;
    private final Supplier<Object> identity;
    private final ObservationRegistry observations;

    private record Key(
            String uri, List<String> headers, Map<String, Object> attributes, Object identity, List<Object> options) {}

    /**
     * Creates the step.
     *
     * @param incidental tells the headers that differ from call to call and cannot change an answer
     * @param identity changes whenever the credentials that steps further in will add are another person's
     */
    public CoalesceStep(Predicate<String> incidental, Supplier<Object> identity, ObservationRegistry observations) {
        this.incidental = incidental;
        this.identity = identity;
        this.observations = observations;
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        if (!Methods.isSafe(request.method())) {
            return write(request, scope, next);
        }
        CallOptions options = scope.options();
        if (!request.method().equals(HttpMethod.GET)
                || request.body() != null
                || options.reading() != CallOptions.Reading.BUFFER
                || options.onDownload() != null
                || Ambient.isRefreshing()
                || scope.isBranch()) {
            return next.proceed(request, scope);
        }
        scope.check();
        Key key = keyOf(request, options);
        Flight flight = join(key, request, scope, next);
        Scope shared = flight.call.root();
        Abort ifLast = Abort.ENDED;
        try {
            return scope.await(flight.result, Phase.WAITING).open();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException own ? own : new UndeclaredThrowableException(e.getCause());
        } catch (CallTimeoutException e) {
            ifLast = shared.timeout(e.limit(), e.timeout().toNanos()); // so that a breaker further in counts it
            scope.setRedirect(shared.redirect());
            throw shared.timeout(e.limit(), e.timeout().toNanos(), e::timings).toException(scope.info());
        } finally {
            scope.setRedirect(shared.redirect());
            scope.call().adopt(flight.call);
            leave(key, flight, ifLast);
        }
    }

    /** A write may change what any URL says, even if it fails, so no later GET may join an exchange from before its end. */
    private RawResponse write(Request request, Scope scope, Next next) {
        try {
            return next.proceed(request, scope);
        } finally {
            synchronized (flights) {
                flights.clear();
            }
        }
    }

    private Key keyOf(Request request, CallOptions options) {
        Timeouts limits = options.timeouts();
        return new Key(
                request.uri().toString(),
                KeyHeaders.of(request, incidental),
                request.attributes(),
                identity.get(),
                Arrays.asList(
                        options.home(),
                        options.skipAuth(),
                        options.skipCache(),
                        options.retries(),
                        options.maxResponseBytes(),
                        limits.attempt(),
                        limits.connect(),
                        limits.socket()));
    }

    private Flight join(Key key, Request request, Scope scope, Next next) {
        Flight flight;
        boolean first;
        synchronized (flights) {
            flight = flights.computeIfAbsent(
                    key,
                    _ -> new Flight(new CallState(
                            request, scope.options(), scope.call().workers(), System.nanoTime(), Phase.WAITING)));
            flight.call.extendTo(scope.call());
            if (scope.call().distrustsPool()) {
                flight.call.distrustPool();
            }
            first = flight.waiters++ == 0;
        }
        if (first) {
            flight.call.setInstance(scope.call().instance());
            Ambient ambient = Ambient.captureWithoutDeadline(observations);
            Consumer<Throwable> cancel = cause -> {
                forget(key, flight);
                flight.result.completeExceptionally(cause);
            };
            Workers.start(
                    scope.call().workers().helpers(),
                    () -> ambient.run(() -> fly(key, flight, request, next), cancel),
                    cancel);
        }
        return flight;
    }

    private void fly(Key key, Flight flight, Request request, Next next) {
        try {
            Kept kept;
            try {
                Scope scope = flight.call.root();
                RawResponse response = next.proceed(request, scope);
                kept = Bodies.isWanted(response, scope) ? Kept.whole(response) : Kept.failure(response, scope);
            } finally {
                // Before anybody has the answer, so that a caller's next call is a new exchange.
                forget(key, flight);
            }
            flight.result.complete(kept);
        } catch (Throwable e) {
            flight.result.completeExceptionally(e);
        }
    }

    private void forget(Key key, Flight flight) {
        synchronized (flights) {
            flights.remove(key, flight);
        }
    }

    /** Once a caller has left, nobody joins, or a steady stream of callers would keep a dead connection in use for ever. */
    private void leave(Key key, Flight flight, Abort ifLast) {
        synchronized (flights) {
            flights.remove(key, flight);
            if (--flight.waiters > 0) {
                return;
            }
        }
        flight.call.root().abort(ifLast);
    }

    private static final class Flight {

        final CallState call;
        final CompletableFuture<Kept> result = new CompletableFuture<>();
        int waiters;

        Flight(CallState call) {
            this.call = call;
        }
    }
}
