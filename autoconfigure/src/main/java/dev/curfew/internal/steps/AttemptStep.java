package dev.curfew.internal.steps;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.RawResponse;
import dev.curfew.Registration;
import dev.curfew.Request;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import org.jspecify.annotations.Nullable;

/** Begins one try: counts it, limits its time and tells the server how long it has. */
public final class AttemptStep implements Step {

    private final @Nullable String deadlineHeader;
    private final boolean judged;

    /**
     * Creates the step.
     *
     * @param judged whether a step further out acts on the try's outcome, which a body that breaks off must be part of
     */
    public AttemptStep(@Nullable String deadlineHeader, boolean judged) {
        this.deadlineHeader = deadlineHeader;
        this.judged = judged;
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        scope.call().countAttempts(1);
        long limit = scope.options().timeouts().attempt();
        Request told = tellDeadline(request, scope, limit);
        if (limit == 0) {
            return attempt(told, scope, next, judged);
        }
        Scope attempt = scope.child();
        Registration timer = attempt.limit(Limit.ATTEMPT, limit);
        attempt.onAbort(timer::close);
        RawResponse response = attempt(told, attempt, next, judged);
        // A stream cannot be retried once the caller has it, so its try ends with the headers.
        if (response.isBuffered() || scope.options().reading() == CallOptions.Reading.STREAM) {
            timer.close();
        }
        return response;
    }

    private static RawResponse attempt(Request request, Scope scope, Next next, boolean buffer) {
        RawResponse response = next.proceed(request, scope);
        if (buffer && Bodies.isWanted(response, scope)) {
            response.bodyAsBytes();
        }
        return response;
    }

    private Request tellDeadline(Request request, Scope scope, long limit) {
        if (deadlineHeader == null || (limit == 0 && scope.call().remaining().isEmpty())) {
            return request;
        }
        long nanos = Math.min(scope.call().remainingNanos(), limit == 0 ? Long.MAX_VALUE : limit);
        return request.withHeader(deadlineHeader, Long.toString(NANOSECONDS.toMillis(nanos)));
    }
}
