package dev.curfew.internal.steps;

import dev.curfew.CallRejectedException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import java.util.List;

/** Keeps requests at the origin of the base URL. It runs after every interceptor, so none can lead credentials away. */
public final class OriginStep implements Step {

    private final boolean allowOthers;

    public OriginStep(boolean allowOthers) {
        this.allowOthers = allowOthers;
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        CallOptions options = scope.options();
        if (options.isHome(request.uri())) {
            return next.proceed(request, scope);
        }
        if (!allowOthers) {
            throw new CallRejectedException(
                    scope.info(),
                    CallRejectedException.Reason.FOREIGN_ORIGIN,
                    Origin.of(request.uri()) + " is not the origin of base-url (" + options.home()
                            + "). Set curfew.clients." + options.client()
                            + ".allow-absolute-urls to call it without credentials.");
        }
        return next.proceed(
                request.withoutHeaders(name -> !HeaderRules.isHarmless(name) && !isOwn(name, request, options)), scope);
    }

    private static boolean isOwn(String name, Request request, CallOptions options) {
        String own = options.ownHeaders().get(name);
        return own != null && List.of(own).equals(request.headers().get(name));
    }
}
