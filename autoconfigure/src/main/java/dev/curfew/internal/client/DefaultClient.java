package dev.curfew.internal.client;

import static java.util.Objects.requireNonNullElseGet;

import dev.curfew.Call;
import dev.curfew.CurfewClient;
import dev.curfew.Interceptor;
import dev.curfew.Registration;
import dev.curfew.internal.bridge.BridgedRequest;
import dev.curfew.internal.bridge.Services;
import dev.curfew.internal.bridge.Translation;
import dev.curfew.internal.host.Once;
import dev.curfew.internal.http.PathTemplate;
import dev.curfew.internal.http.Url;
import dev.curfew.internal.settings.ClientSettings;
import java.net.URI;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/** A client as the application sees it: a core with one set of defaults. Not final, so that an aspect can proxy it. */
class DefaultClient implements CurfewClient {

    final ClientCore core;
    final Defaults defaults;
    private final @Nullable DefaultClient parent;
    private final Once<RestClient> restClient = new Once<>(this::newRestClient);

    DefaultClient(ClientCore core, Defaults defaults, @Nullable DefaultClient parent) {
        this.core = core;
        this.defaults = defaults;
        this.parent = parent;
    }

    @Override
    public Call request(HttpMethod method, String path, Object... variables) {
        // A lone null is passed as the array itself.
        String expanded =
                PathTemplate.expand(path, requireNonNullElseGet(variables, () -> new Object[1]), core.flattener::text);
        return new DefaultCall(this, new Draft(method, Url.parse(expanded), path));
    }

    @Override
    public DefaultCall request(HttpMethod method, URI uri) {
        return new DefaultCall(this, new Draft(method, Url.parse(uri.toString()), null));
    }

    @Override
    public String name() {
        return core.spec.name();
    }

    @Override
    public Stats stats() {
        return core.stats();
    }

    @Override
    public void cancelAll(String reason) {
        core.inFlight.cancelOnRequest(send -> send.client().descendsFrom(this), reason);
    }

    private boolean descendsFrom(DefaultClient ancestor) {
        return equals(ancestor) || (parent != null && parent.descendsFrom(ancestor));
    }

    @Override
    public Registration intercept(Interceptor interceptor) {
        return core.intercept(interceptor);
    }

    @Override
    public CurfewClient derive(Consumer<Overrides> overrides) {
        Defaults changed = defaults.copy();
        overrides.accept(changed);
        return new DefaultClient(core, changed.copy(), this); // a copy, which the caller cannot go on changing
    }

    @Override
    public <S> S service(Class<S> type) {
        return Services.create(this, type, core.flattener, core.shared.application());
    }

    @Override
    public RestClient restClient() {
        return restClient.get();
    }

    @Override
    public ClientHttpRequestFactory requestFactory() {
        return requests(Translation.CHECKED);
    }

    /** Requests for Spring's clients, which judge the status and convert the bodies themselves. */
    private ClientHttpRequestFactory requests(Translation failures) {
        ClientSettings settings = core.spec.settings();
        // These steps work on whole bodies, so with them a response cannot stream.
        boolean buffer = settings.cache().enabled()
                || settings.coalesce()
                || !settings.auth().refresh().envelopeCodes().isEmpty();
        return (uri, method) -> {
            Call call = request(method, uri)
                    .skipTransformers()
                    .acceptStatus(status -> true)
                    .skipEnvelope();
            return new BridgedRequest(call, method, uri, buffer, failures);
        };
    }

    private RestClient newRestClient() {
        return RestClient.builder()
                .requestFactory(requests(Translation.RESOURCE_ACCESS))
                .configureMessageConverters(converters -> converters
                        .disableDefaults()
                        .configureMessageConvertersList(list -> list.addAll(core.converters.all())))
                .build();
    }

    @Override
    public String toString() {
        return "CurfewClient[" + name() + "]";
    }
}
