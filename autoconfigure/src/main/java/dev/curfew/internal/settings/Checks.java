package dev.curfew.internal.settings;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Url;
import dev.curfew.internal.http.Urls;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;

/** Finds the faults in a client's settings that show without an application: bad text, and keys that do not go together. */
public final class Checks {

    /** Resilience4j allocates a window whole, that of the trials in the middle of an outage. */
    private static final int MAX_WINDOW = 100_000;

    private static final Pattern PLACEHOLDER = Pattern.compile("\\{[\\w.-]+}");

    private final ClientSpec spec;
    private final ClientSettings settings;
    private final List<Problem> problems = new ArrayList<>();

    private Checks(ClientSpec spec) {
        this.spec = spec;
        this.settings = spec.settings();
    }

    public static List<Problem> of(ClientSpec spec) {
        Checks checks = new Checks(spec);
        checks.transport();
        checks.headers();
        checks.resilience();
        if (checks.settings.auth().enabled()) {
            checks.auth(checks.settings.auth());
        }
        return checks.problems;
    }

    private void transport() {
        url("base-url", settings.baseUrl(), Set.of("http", "https", "lb"));
        if (settings.unixSocket() != null) {
            require(settings.baseUrl() != null, "unix-socket", "it needs a base-url, such as http://localhost.");
            require(
                    settings.proxy().url() == null && !settings.proxy().useEnvironment(),
                    "unix-socket",
                    "it cannot go through a proxy. Remove one of the two.");
        }
        EnvelopeSettings envelope = settings.envelope();
        Map.of("code", envelope.code(), "data", envelope.data(), "message", envelope.message())
                .forEach((key, pointer) -> require(
                        pointer.startsWith("/"),
                        "envelope." + key,
                        "a JSON pointer starts with a slash. Write /" + pointer.replace('.', '/') + "."));
    }

    private void headers() {
        settings.headers().forEach((name, value) -> header("headers." + name, name, value));
        settings.methodHeaders().forEach((method, headers) -> {
            require(
                    List.of(HttpMethod.values()).contains(HttpMethod.valueOf(method.toUpperCase(Locale.ROOT))),
                    "method-headers." + method,
                    "'" + method + "' is not a method such as get or post.");
            headers.forEach((name, value) -> header("method-headers." + method + "." + name, name, value));
        });
        header("deadline-header", settings.deadlineHeader(), "");
        header("cookies.xsrf-header", settings.cookies().xsrfHeader(), "");
    }

    private void resilience() {
        require(
                settings.circuitBreaker().failureRateThreshold() <= 100,
                "circuit-breaker.failure-rate-threshold",
                "a percentage is at most 100.");
        require(
                settings.circuitBreaker().waitDurationInOpenState().toMillis() > 0,
                "circuit-breaker.wait-duration-in-open-state",
                "it must be at least 1ms.");
        window("circuit-breaker.sliding-window-size", settings.circuitBreaker().slidingWindowSize());
        window(
                "circuit-breaker.permitted-calls-in-half-open-state",
                settings.circuitBreaker().permittedCallsInHalfOpenState());
        statuses("retry.statuses", settings.retry().statuses());
    }

    private void window(String key, int attempts) {
        require(attempts <= MAX_WINDOW, key, "the breaker keeps at most " + MAX_WINDOW + " attempts. Lower it.");
    }

    private void auth(AuthSettings auth) {
        List<String> kinds = AuthSettings.KINDS.stream()
                .filter(kind -> spec.has("auth." + kind))
                .toList();
        if (kinds.isEmpty()) {
            return;
        }
        require(
                kinds.size() == 1,
                "auth." + kinds.getLast(),
                "a client has one kind of auth, but this one has " + String.join(" and ", kinds) + ". Keep one.");
        require(
                settings.baseUrl() != null,
                "auth." + kinds.getFirst(),
                "auth needs a base-url, which says where the credentials may go. Give client '" + spec.name()
                        + "' one, or set its auth.enabled to false.");
        header("auth.header", auth.header(), "");
        header("auth.prefix", auth.header(), auth.prefix());
        header(
                "auth.bearer.token",
                auth.header(),
                requireNonNullElse(auth.bearer().token(), ""));
        statuses("auth.refresh.statuses", auth.refresh().statuses());
        if (kinds.contains("basic")) {
            require(
                    auth.basic().username() != null && !auth.basic().username().contains(":"),
                    "auth.basic",
                    "it needs a username, without a colon.");
        }
        if (kinds.contains("api-key")) {
            AuthSettings.ApiKey key = auth.apiKey();
            require(key.value() != null, "auth.api-key", "it needs a value.");
            require(
                    key.header() == null || key.query() == null,
                    "auth.api-key.query",
                    "the key goes in a header or in the query. Keep one.");
            header("auth.api-key", auth.credentialHeader(), requireNonNullElse(key.value(), ""));
        }
        if (kinds.contains("oauth2")) {
            oauth2(auth.oauth2());
        }
        AuthSettings.Store store = auth.store();
        require(
                store.type() != AuthSettings.StoreType.FILE || store.path() != null,
                "auth.store.type",
                "a file store needs auth.store.path.");
        require(
                store.bean() == null || (store.type() == null && store.path() == null),
                "auth.store.bean",
                "a store is a bean, or has a type or path. Keep one.");
    }

    private void oauth2(AuthSettings.OAuth2 oauth2) {
        url("auth.oauth2.token-url", oauth2.tokenUrl(), Set.of("http", "https"));
        url("auth.oauth2.issuer-uri", oauth2.issuerUri(), Set.of("http", "https"));
        require(
                !oauth2.params().containsKey("refresh_token"),
                "auth.oauth2.params.refresh_token",
                "there it would be sent again after the server has rotated it. Move it to auth.oauth2.refresh-token.");
        if (oauth2.registration() == null) {
            require(
                    oauth2.tokenUrl() != null || oauth2.issuerUri() != null,
                    "auth.oauth2",
                    "it needs a token-url, an issuer-uri or a registration.");
            require(oauth2.clientId() != null, "auth.oauth2", "it needs a client-id.");
        }
    }

    private void url(String key, @Nullable String text, Set<String> schemes) {
        if (text != null) {
            urlFaults(text, schemes).forEach(fault -> problems.add(spec.problem(key, fault)));
        }
    }

    /** Says in sentences why the text cannot be a URL in the settings. */
    public static List<String> urlFaults(String text, Set<String> schemes) {
        List<String> faults = new ArrayList<>();
        try {
            Url url = Url.parse(text);
            if (!url.isAbsolute() || !schemes.contains(Origin.of(url.toUri()).scheme())) {
                faults.add("'" + Urls.maskUnusable(text) + "' must start with http:// or https://.");
            }
            if (PLACEHOLDER.matcher(text).find()) {
                faults.add("it has a {variable}, which only a call's path can. For a property, write ${name}.");
            }
        } catch (IllegalArgumentException e) {
            faults.add(e.getMessage() + ".");
        }
        return faults;
    }

    private void header(String key, @Nullable String name, String value) {
        try {
            if (name != null) {
                HeaderRules.check(name, value);
            }
        } catch (IllegalArgumentException e) {
            problems.add(spec.problem(key, e.getMessage() + "."));
        }
    }

    private void statuses(String key, List<Integer> statuses) {
        require(
                statuses.stream().allMatch(status -> status >= 100 && status <= 999),
                key,
                "a status has three digits.");
    }

    private void require(boolean holds, String key, String mend) {
        if (!holds) {
            problems.add(spec.problem(key, mend));
        }
    }
}
