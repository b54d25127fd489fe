package dev.curfew.internal.auth;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;

/** Lets a token source's own calls skip a step that gives out permits, since the calls that wait for it may hold them all. */
public record UnlessFetching(TokenKeeper keeper, Step step) implements Step {

    @Override
    public String name() {
        return step.name();
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        return Ambient.isRefreshing(keeper) ? next.proceed(request, scope) : step.run(request, scope, next);
    }
}
