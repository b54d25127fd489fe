package dev.curfew.internal.resilience;

import dev.curfew.CallRejectedException;
import dev.curfew.CallTimeoutException;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.CurfewException;
import dev.curfew.Deadline;
import dev.curfew.NetworkException;
import dev.curfew.Phase;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.NoSocket;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.Statuses;
import dev.curfew.internal.resilience.Circuit.Outcome;
import dev.curfew.internal.settings.ClientSettings;
import java.net.BindException;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The circuit breaker. Only what the server is to blame for counts against it. */
public final class BreakerStep extends Gate {

    private static final Set<Phase> ON_OUR_SIDE =
            EnumSet.of(Phase.QUEUED, Phase.APPLICATION, Phase.TOKEN, Phase.BACKOFF, Phase.POOL);

    private final Circuit circuit;

    public BreakerStep(String client, ClientSettings.CircuitBreaker settings, @Nullable Step waiting) {
        super(waiting);
        circuit = new Circuit(client, settings);
    }

    /** Such as {@code closed}, {@code open} or {@code half-open}. */
    public String state() {
        return circuit.state().name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        Admission admission = new Admission(scope);
        Outcome outcome = Outcome.NEITHER;
        try {
            RawResponse response = pass(request, scope, admission::confirm, admission.around(next));
            if (!scope.call().isCacheOnly(response)) {
                outcome = Statuses.isPassingFailure(response.status()) ? Outcome.FAILURE : Outcome.SUCCESS;
            }
            return response;
        } catch (CurfewException e) {
            if (scope.call().isOwn(e) && isTheServers(e, scope)) {
                outcome = Outcome.FAILURE;
            }
            throw e;
        } finally {
            circuit.report(admission.place, outcome);
        }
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

    private final class Admission {

        private final Scope scope;
        private Circuit.Place place;

        Admission(Scope scope) {
            this.scope = scope;
            this.place = orRefuse(circuit.admit(), scope);
        }

        void confirm() {
            place = orRefuse(circuit.confirm(place), scope);
        }

        /** Lets the calls that a trial's interceptors make find its place. */
        Next around(Next next) {
            return (request, inner) -> {
                try (Registration marked = place.isTrial() ? Ambient.inTrial(place) : null) {
                    return next.proceed(request, inner);
                }
            };
        }

        private static Circuit.Place orRefuse(Circuit.@Nullable Place place, Scope scope) {
            if (place == null) {
                throw new CallRejectedException(
                        scope.info(),
                        CallRejectedException.Reason.CIRCUIT_OPEN,
                        "the circuit is open after too many failures. It tries again after circuit-breaker.wait-duration-in-open-state.");
            }
            return place;
        }
    }
}
