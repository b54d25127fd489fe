package dev.curfew.internal.resilience;

import static java.util.Objects.requireNonNull;

import dev.curfew.CurfewException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.RequestBody;
import dev.curfew.StatusException;
import dev.curfew.internal.call.CallState;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.host.Meters;
import dev.curfew.internal.http.SingleUseBody;

/** Tries again, while that is safe, worth it, paid for by the budget and possible before the deadline. */
public final class RetryStep implements Step {

    private final RetryPolicy policy;
    private final RetryBudget budget;
    private final Meters meters;

    public RetryStep(RetryPolicy policy, RetryBudget budget, Meters meters) {
        this.policy = policy;
        this.budget = budget;
        this.meters = meters;
    }

    @Override
    public RawResponse run(Request original, Scope scope, Next next) {
        CallState call = scope.call();
        Request request = policy.withKey(guarded(original));
        budget.earn();
        for (int retries = 0; ; retries++) {
            int writtenBefore = call.requestsWritten();
            RawResponse response = null;
            CurfewException failure = null;
            try {
                response = next.proceed(request, scope);
            } catch (CurfewException e) {
                failure = e;
            }
            boolean untouched = failure != null
                    && call.requestsWritten() == writtenBefore
                    && !SingleUseBody.isSpent(request.body());
            boolean wanted = retries < scope.options().retries()
                    && !scope.isAborted()
                    && (untouched || policy.isSafeToRepeat(request))
                    && policy.isWorthRetrying(request, response, failure);
            long wait = wanted ? policy.waitNanos(retries, response) : 0;
            if (!wanted
                    || wait >= call.remainingNanos()
                    || !budget.trySpend(scope.options().retries())) {
                if (failure != null) {
                    throw failure;
                }
                return requireNonNull(response);
            }
            if (response != null) {
                response.close();
                call.uncacheResponse();
                failure = new StatusException(scope.info(), response, null);
            } else if (call.requestsWritten() > writtenBefore) {
                call.distrustPool();
            }
            call.addEarlierFailure(requireNonNull(failure));
            scope.sleep(wait);
            meters.retried("retry");
        }
    }

    /** An attempt interceptor may read the body although nothing is sent, and one further out may have made it. */
    private static Request guarded(Request request) {
        RequestBody body = request.body();
        return body == null || body.repeatable() ? request : request.withBody(SingleUseBody.guard(body));
    }
}
