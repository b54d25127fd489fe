package dev.curfew.internal.auth;

import static java.util.Objects.requireNonNull;

import dev.curfew.RawResponse;
import dev.curfew.Request;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Urls;
import dev.curfew.internal.settings.AuthSettings;
import java.net.URI;
import org.jspecify.annotations.Nullable;

/** Adds credentials that never change, for the origin of the base URL alone. */
public final class StaticAuthStep implements Step {

    private final String name;
    private final String value;
    private final boolean inQuery;

    private StaticAuthStep(String name, String value, boolean inQuery) {
        this.name = name;
        this.value = value;
        this.inQuery = inQuery;
    }

    /** The step for these settings, or null if they hold no fixed credentials. */
    public static @Nullable StaticAuthStep of(AuthSettings auth) {
        AuthSettings.ApiKey key = auth.apiKey();
        String header = auth.credentialHeader();
        if (auth.enabled() && key.value() != null && key.query() != null) {
            return new StaticAuthStep(key.query(), key.value(), true);
        } else if (header == null || auth.usesTokens()) {
            return null;
        } else if (auth.basic().username() != null) {
            return new StaticAuthStep(
                    header,
                    HeaderRules.basic(auth.basic().username(), auth.basic().password()),
                    false);
        }
        return new StaticAuthStep(
                header,
                key.value() != null
                        ? key.value()
                        : auth.withPrefix(requireNonNull(auth.bearer().token())),
                false);
    }

    @Override
    public String name() {
        return "auth";
    }

    @Override
    public RawResponse run(Request request, Scope scope, Next next) {
        if (scope.options().skipAuth()
                || !scope.options().isHome(request.uri())
                || (!inQuery && request.header(name) != null)) {
            return next.proceed(request, scope);
        }
        return inQuery
                ? withoutKey(next.proceed(request.withQuery(name, value), scope), scope)
                : next.proceed(request.withAddedHeader(name, value), scope);
    }

    /** Callers and interceptors log the URL that answered. */
    private RawResponse withoutKey(RawResponse response, Scope scope) {
        URI answered = response.uri();
        return answered == null || !scope.options().isHome(answered)
                ? response
                : response.withUri(Urls.withParameter(answered, name, null));
    }
}
