package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.CallOptions;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.settings.AuthSettings;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Adds the token, and when the server rejects it, waits for the one refresh and sends the request again. */
public final class TokenStep implements Step {

    private final TokenKeeper keeper;
    private final AuthSettings settings;
    private final String header;
    private final @Nullable String offerHeader;
    private final BiPredicate<RawResponse, Scope> rejects;
    private final HoldOff holdOff = new HoldOff();

    public TokenStep(TokenKeeper keeper, AuthSettings settings, BiPredicate<RawResponse, Scope> rejects) {
        this.keeper = keeper;
        this.settings = settings;
        this.header = settings.header();
        this.offerHeader = settings.refresh().responseHeader();
        this.rejects = rejects;
    }

    @Override
    public String name() {
        return "auth";
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        CallOptions options = scope.options();
        if (options.skipAuth() || request.header(header) != null || !options.isHome(request.uri())) {
            return next.proceed(request, scope);
        }
        Held token = keeper.acquire(scope);
        for (int replays = 0; ; replays++) {
            RawResponse response = next.proceed(request.withAddedHeader(header, token.headerValue(settings)), scope);
            // Another origin never saw the token, and a cached answer is not about this one.
            if (scope.call().isCacheOnly(response) || !options.isHome(response.uri())) {
                return response;
            }
            if (!rejects.test(response, scope)) {
                accepted(token, request, response, scope);
                return response;
            }
            scope.call().uncacheResponse();
            // A token from the store may be as stale as the one it replaced, so it does not use up the replay.
            if (replays > (token.isFromStore() ? 1 : 0)) {
                holdOff.strike(token, route(request, options));
                return response;
            }
            boolean replayable = Bodies.isRepeatable(request) && !scope.call().wasActedOn();
            if (keeper.holds(token)
                    && (holdOff.covers(token, route(request, options))
                            || (!replayable && token.isUnprovenReplacement()))) {
                return response;
            }
            if (replayable) {
                response.close(); // a waiter holds no connection
            }
            CompletableFuture<Held> replacement = keeper.reject(token);
            if (!replayable) {
                return response;
            }
            token = keeper.await(replacement, scope);
        }
    }

    private void accepted(Held token, Request request, RawResponse response, Scope scope) {
        token.markAccepted();
        if (holdOff.isArmed()) {
            holdOff.clear(route(request, scope.options()));
        }
        String offered = offerHeader == null ? null : response.headers().getFirst(offerHeader);
        if (StringUtils.hasText(offered)) {
            keeper.handOver(token, settings.withoutPrefix(offered));
        }
    }

    private static String route(Request request, CallOptions options) {
        return request.method() + " "
                + requireNonNullElse(options.template(), request.uri().getRawPath());
    }
}
