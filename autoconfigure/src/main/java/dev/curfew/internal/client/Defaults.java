package dev.curfew.internal.client;

import static java.util.Objects.requireNonNullElse;

import dev.curfew.CurfewClient;
import dev.curfew.Request;
import dev.curfew.internal.call.Timeouts;
import dev.curfew.internal.http.Durations;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Url;
import dev.curfew.internal.http.Urls;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.steps.Codings;
import java.net.URI;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.LinkedCaseInsensitiveMap;

/** What a client, or one derived from it, gives each of its calls. Immutable once it has been handed to a client. */
final class Defaults implements CurfewClient.Overrides {

    private static final URI NOWHERE = URI.create("");
    private static final String USER_AGENT =
            "Curfew/" + requireNonNullElse(Defaults.class.getPackage().getImplementationVersion(), "dev");

    private final Map<String, String> headers = new LinkedCaseInsensitiveMap<>(Locale.ROOT);
    private final Map<String, Map<String, String>> methodHeaders = new LinkedCaseInsensitiveMap<>(Locale.ROOT);
    private final Map<HttpMethod, Request> prototypes = new ConcurrentHashMap<>();
    private final Set<String> overridden = Collections.newSetFromMap(new LinkedCaseInsensitiveMap<>(Locale.ROOT));
    private @Nullable Url base;
    private @Nullable Origin home;
    private List<String> query = List.of();
    private Timeouts timeouts;
    private boolean credentials = true;

    private Defaults(Timeouts timeouts) {
        this.timeouts = timeouts;
    }

    static Defaults of(ClientSettings settings) {
        Defaults defaults = new Defaults(new Timeouts(
                Durations.nanos(settings.callTimeout()),
                Durations.nanos(settings.attemptTimeout()),
                Durations.nanos(settings.connectTimeout()),
                settings.socketTimeout() == null ? -1 : Durations.nanos(settings.socketTimeout())));
        defaults.headers.put(HttpHeaders.ACCEPT, "application/json, text/plain, */*");
        defaults.headers.put(HttpHeaders.ACCEPT_ENCODING, settings.decompress() ? Codings.ACCEPTED : Codings.NONE);
        defaults.headers.put(HttpHeaders.USER_AGENT, USER_AGENT);
        defaults.headers.putAll(settings.headers());
        settings.methodHeaders()
                .forEach((method, headers) -> defaults.methodHeaders.put(method, new LinkedHashMap<>(headers)));
        if (settings.baseUrl() != null) {
            defaults.setBase(Url.parse(settings.baseUrl()));
        }
        defaults.query = settings.query().entrySet().stream()
                .filter(each -> !each.getValue().isEmpty())
                .map(each -> Urls.encodePair(each.getKey(), each.getValue()))
                .toList();
        // A header from curfew.defaults must not stand in for this client's own auth.
        if (settings.auth().credentialHeader() != null) {
            defaults.removeHeaders(settings.auth().credentialHeader()::equalsIgnoreCase);
        }
        return defaults;
    }

    Defaults copy() {
        Defaults copy = new Defaults(timeouts);
        copy.headers.putAll(headers);
        methodHeaders.forEach((method, each) -> copy.methodHeaders.put(method, new LinkedHashMap<>(each)));
        copy.base = base;
        copy.home = home;
        copy.query = query;
        copy.credentials = credentials;
        return copy;
    }

    @Nullable
    Url base() {
        return base;
    }

    @Nullable
    Origin home() {
        return home;
    }

    /** The encoded pairs of the base URL's query, then those of {@code query}. */
    List<String> query() {
        if (base == null || base.query() == null) {
            return query;
        }
        List<String> names = query.stream().map(Urls::nameOf).toList();
        return Stream.concat(
                        Urls.split(base.query()).stream().filter(pair -> !names.contains(Urls.nameOf(pair))),
                        query.stream())
                .toList();
    }

    Timeouts timeouts() {
        return timeouts;
    }

    /** False for a client that was derived for another origin. */
    boolean hasCredentials() {
        return credentials;
    }

    /** A request with the default headers of a method, checked once. */
    Request prototype(HttpMethod method) {
        Request known = prototypes.get(method);
        if (known != null) {
            return known;
        }
        Request request = Request.of(method, NOWHERE);
        for (Map<String, String> layer : List.of(headers, methodHeaders.getOrDefault(method.name(), Map.of()))) {
            for (Map.Entry<String, String> header : layer.entrySet()) {
                request = request.withHeader(header.getKey(), header.getValue().isEmpty() ? null : header.getValue());
            }
        }
        if (List.of(HttpMethod.values()).contains(method)) {
            prototypes.put(method, request);
        }
        return request;
    }

    @Override
    public Defaults baseUrl(String baseUrl) {
        Url url = Url.parse(baseUrl);
        if (!url.isAbsolute()) {
            if (base == null) {
                throw new IllegalArgumentException("'" + Urls.maskUnusable(baseUrl)
                        + "' is not an absolute URL, and the client has no base-url to join it to");
            }
            url = new Url(
                    base.root(),
                    base.userInfo(),
                    base.joinPath(url.path()),
                    url.query() != null ? url.query() : base.query());
        }
        if (home != null && !home.contains(url.toUri())) {
            credentials = false;
            query = List.of();
            removeHeaders(name -> !HeaderRules.isHarmless(name) && !overridden.contains(name));
        }
        setBase(url);
        return this;
    }

    private void setBase(Url url) {
        base = url;
        home = Origin.of(url.toUri());
    }

    private void removeHeaders(Predicate<String> names) {
        headers.keySet().removeIf(names);
        methodHeaders.values().forEach(each -> each.keySet().removeIf(names));
    }

    @Override
    public Defaults header(String name, @Nullable String value) {
        HeaderRules.check(name, requireNonNullElse(value, ""));
        removeHeaders(name::equalsIgnoreCase);
        headers.put(name, requireNonNullElse(value, ""));
        overridden.add(name);
        return this;
    }

    @Override
    public Defaults callTimeout(Duration timeout) {
        timeouts = timeouts.withCall(Durations.limit(timeout));
        return this;
    }

    @Override
    public Defaults attemptTimeout(Duration timeout) {
        timeouts = new Timeouts(timeouts.call(), Durations.limit(timeout), timeouts.connect(), timeouts.socket());
        return this;
    }

    @Override
    public Defaults connectTimeout(Duration timeout) {
        timeouts = new Timeouts(timeouts.call(), timeouts.attempt(), Durations.limit(timeout), timeouts.socket());
        return this;
    }

    @Override
    public Defaults socketTimeout(Duration timeout) {
        timeouts = new Timeouts(timeouts.call(), timeouts.attempt(), timeouts.connect(), Durations.limit(timeout));
        return this;
    }
}
