package dev.curfew.internal.steps;

import dev.curfew.InvalidResponseException;
import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Methods;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Redirects;
import java.net.URI;
import org.springframework.http.HttpMethod;

/** Follows redirects as a browser does. Only harmless headers cross to another origin. */
public final class RedirectStep implements Step {

    private final int max;
    private final boolean allowInsecure;

    public RedirectStep(int max, boolean allowInsecure) {
        this.max = max;
        this.allowInsecure = allowInsecure;
    }

    @Override
    public RawResponse run(Request first, Scope scope, Next next) {
        Request request = first;
        if (scope.redirect() != null) {
            scope.setRedirect(null); // an earlier attempt's
        }
        for (int followed = 0; ; followed++) {
            RawResponse response = next.proceed(request, scope);
            String location = Redirects.location(response.status(), response.headers());
            if (location == null) {
                return response;
            }
            response.close();
            if (followed == max) {
                throw unusable(
                        scope,
                        response,
                        "that is redirect " + (max + 1) + ". Look for a loop, or raise max-redirects.");
            }
            request = follow(request, response, target(request, response, location, scope), scope);
            scope.setRedirect(request);
        }
    }

    private URI target(Request request, RawResponse response, String location, Scope scope) {
        URI target;
        Origin origin;
        try {
            target = Redirects.resolve(request.uri(), location);
            origin = Origin.of(target);
        } catch (IllegalArgumentException e) {
            throw unusable(scope, response, "its Location is unusable: " + e.getMessage());
        }
        if (!origin.isHttp()) {
            throw unusable(scope, response, "it redirects to a URL that is not http or https.");
        }
        if (!allowInsecure && !origin.isSecure() && Origin.of(request.uri()).isSecure()) {
            throw unusable(
                    scope,
                    response,
                    "it redirects from https to " + origin + ". Set allow-insecure-redirects to follow it.");
        }
        return target;
    }

    private static Request follow(Request request, RawResponse response, URI target, Scope scope) {
        Request redirected = request.withUri(target);
        HttpMethod method = request.method();
        if (response.status() == 303
                ? !method.equals(HttpMethod.HEAD)
                : response.status() < 303 && method.equals(HttpMethod.POST)) {
            if (!Methods.isIdempotent(method)) {
                scope.call().markActedOn();
            }
            redirected = redirected
                    .withMethod(HttpMethod.GET)
                    .withBody(null)
                    .withoutHeaders(name -> name.regionMatches(true, 0, "Content-", 0, 8));
        }
        if (!Bodies.isRepeatable(redirected)) {
            throw unusable(
                    scope,
                    response,
                    "the body is a stream, which cannot be sent again. Call the new URL, or send a file or bytes.");
        }
        return Origin.of(request.uri()).contains(target)
                ? redirected
                : redirected.withoutHeaders(name -> !HeaderRules.isHarmless(name));
    }

    private static InvalidResponseException unusable(Scope scope, RawResponse response, String problem) {
        return new InvalidResponseException(scope.info(), problem, null, response, null);
    }
}
