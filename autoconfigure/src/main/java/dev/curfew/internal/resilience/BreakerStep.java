package dev.curfew.internal.resilience;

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
import dev.curfew.internal.resilience.Circuit.Outcome;
import dev.curfew.internal.settings.ClientSettings;
import java.net.BindException;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;

/** The circuit breaker. Only what the server is to blame for counts against it. */
public final class BreakerStep implements Step {

    private static final Set<Phase> ON_OUR_SIDE =
            EnumSet.of(Phase.QUEUED, Phase.APPLICATION, Phase.TOKEN, Phase.BACKOFF, Phase.POOL);

    private final Circuit circuit;

    public BreakerStep(String client, ClientSettings.CircuitBreaker settings) {
        circuit = new Circuit(client, settings);
    }

    /** Such as {@code closed}, {@code open} or {@code half-open}. */
    public String state() {
        return circuit.state().name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        Circuit.Stay stay = circuit.admit();
        if (stay == null) {
            throw new CallRejectedException(
                    scope.info(),
                    CallRejectedException.Reason.CIRCUIT_OPEN,
                    "the circuit is open after too many failures. It tries again after circuit-breaker.wait-duration-in-open-state.");
        }
        Outcome outcome = Outcome.NEITHER;
        try {
            RawResponse response = next.proceed(request, scope);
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
            circuit.report(stay, outcome);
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
}
