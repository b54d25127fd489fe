package dev.curfew.internal.auth;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Ambient;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import java.util.List;

/** Lets a token source's own calls skip the token and the steps that give out permits, all of which the waiting calls may hold. */
public record UnlessFetching(TokenKeeper keeper, Step step) implements Step {

    @Override
    public List<String> names() {
        return step.names();
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        return Ambient.isRefreshing(keeper) ? next.proceed(request, scope) : step.run(request, scope, next);
    }
}
