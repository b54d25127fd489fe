package dev.curfew.internal.client;

import static java.util.Objects.requireNonNull;

import dev.curfew.HostResolver;
import dev.curfew.RawResponse;
import dev.curfew.RetryPredicate;
import dev.curfew.Transport;
import dev.curfew.internal.auth.Keepers;
import dev.curfew.internal.auth.StaticAuthStep;
import dev.curfew.internal.auth.TokenKeeper;
import dev.curfew.internal.auth.TokenStep;
import dev.curfew.internal.auth.UnlessFetching;
import dev.curfew.internal.body.Envelopes;
import dev.curfew.internal.call.Bodies;
import dev.curfew.internal.call.Scope;
import dev.curfew.internal.call.Step;
import dev.curfew.internal.engine.CacheStep;
import dev.curfew.internal.engine.CookieJar;
import dev.curfew.internal.engine.Engine;
import dev.curfew.internal.engine.Tls;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Meters;
import dev.curfew.internal.http.HeaderRules;
import dev.curfew.internal.http.Origin;
import dev.curfew.internal.http.Url;
import dev.curfew.internal.net.Lookups;
import dev.curfew.internal.net.Proxies;
import dev.curfew.internal.net.Routes;
import dev.curfew.internal.resilience.BreakerStep;
import dev.curfew.internal.resilience.CoalesceStep;
import dev.curfew.internal.resilience.RateLimitStep;
import dev.curfew.internal.resilience.RetryBudget;
import dev.curfew.internal.resilience.RetryPolicy;
import dev.curfew.internal.settings.AuthSettings;
import dev.curfew.internal.settings.ClientSettings;
import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.steps.BalancerStep;
import dev.curfew.internal.steps.CustomTransport;
import io.micrometer.observation.ObservationRegistry;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.IntSupplier;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.http.client.InetAddressFilter;
import org.springframework.util.StringUtils;

/** The parts of a client that hold state or resources. They are made once, and every version of its chain shares them. */
final class Parts {

    final ClientSettings settings;
    final Engine engine;
    final Step.Next transport;
    final Meters meters;
    final ObservationRegistry observations;
    final RetryBudget budget;
    final RetryPolicy retryPolicy;
    final @Nullable BreakerStep breaker;

    /** The breaker, the rate limit and auth, each of which holds the next. */
    final @Nullable Step admission;

    final @Nullable Step balancer;
    final @Nullable Step cache;
    final @Nullable Step coalescing;
    final @Nullable CookieJar cookies;
    private final Keepers.@Nullable Share tokens;
    private final Set<Engine> open;

    Parts(ClientSpec spec, Shared shared, boolean internal, IntSupplier inFlight, Envelopes envelopes) {
        Application application = shared.application();
        String name = spec.name();
        settings = spec.settings();
        observations = internal
                ? ObservationRegistry.NOOP
                : application.find(ObservationRegistry.class).orElse(ObservationRegistry.NOOP);
        meters = internal ? Meters.NONE : application.meters(name);
        Optional<Transport> stub = application.stubFor(name);
        Optional<Transport> custom =
                stub.or(() -> application.beansFor(name, Transport.class).first());
        Tls tls = shared.bundles().get(settings.ssl().bundle());
        if (StringUtils.startsWithIgnoreCase(settings.baseUrl(), "https:") && custom.isEmpty()) {
            tls.load(); // or the first call would spend its deadline on it
        }
        budget = new RetryBudget(settings.retry(), inFlight);
        retryPolicy =
                new RetryPolicy(settings.retry(), shared.late(settings.retry().predicate(), RetryPredicate.class));
        balancer = StringUtils.startsWithIgnoreCase(settings.baseUrl(), "lb:") && stub.isEmpty()
                ? new BalancerStep(application, shared.workers(), observations)
                : null;
        cookies = settings.cookies().enabled() ? new CookieJar() : null;
        // What can be refused comes before the engine, which would have to be closed.
        Routes routes = routes(name, settings, shared);
        tokens = settings.auth().usesTokens() ? shared.keepers().join(spec, meters, () -> carrier(spec, shared)) : null;
        engine = new Engine(settings.pool(), routes, tls, shared.workers());
        open = shared.engines();
        open.add(engine);
        transport = custom.<Step.Next>map(CustomTransport::new).orElse(engine);
        Predicate<String> incidental = header -> HeaderRules.isTracing(header)
                || header.equalsIgnoreCase(spec.settings().deadlineHeader());
        cache = settings.cache().enabled() ? new CacheStep(settings.cache(), incidental, engine) : null;
        Step auth = tokens == null
                ? StaticAuthStep.of(settings.auth())
                : new TokenStep(tokens.keeper(), settings.auth(), rejection(settings, shared, envelopes));
        Step limited = settings.rateLimit().enabled() ? new RateLimitStep(name, settings.rateLimit(), auth) : auth;
        breaker =
                settings.circuitBreaker().enabled() ? new BreakerStep(name, settings.circuitBreaker(), limited) : null;
        Step guarded = breaker == null ? limited : breaker;
        admission = guarded == null || tokens == null ? guarded : new UnlessFetching(tokens.keeper(), guarded);
        coalescing = settings.coalesce() ? new CoalesceStep(incidental, this::identity, observations) : null;
    }

    private static Routes routes(String name, ClientSettings settings, Shared shared) {
        Application application = shared.application();
        String filterBean = settings.addressFilterBean();
        return new Routes(
                shared.lookups(),
                application.beansFor(name, HostResolver.class).first().orElse(Lookups.SYSTEM),
                Proxies.of(settings.proxy(), application::property),
                settings.addressFilter() == null
                        ? null
                        : filterBean == null
                                ? InetAddressFilter.externalAddresses()
                                : application.bean(filterBean, InetAddressFilter.class),
                settings.unixSocket() == null
                        ? Map.of()
                        : Map.of(
                                Origin.of(Url.parse(requireNonNull(settings.baseUrl()))
                                        .toUri()),
                                Path.of(settings.unixSocket())));
    }

    private static Keepers.Carrier carrier(ClientSpec spec, Shared shared) {
        ClientCore core = new ClientCore(spec.forTokens(), shared, true);
        return new Keepers.Carrier(core.client(), core::close);
    }

    /** What says that a token was rejected. */
    @SuppressWarnings("unchecked") // a class literal has no type argument
    private static BiPredicate<RawResponse, Scope> rejection(
            ClientSettings settings, Shared shared, Envelopes envelopes) {
        AuthSettings.Refresh refresh = settings.auth().refresh();
        Supplier<?> predicate = shared.late(refresh.predicate(), Predicate.class);
        if (predicate != null) {
            return (response, scope) -> ((Predicate<RawResponse>) predicate.get()).test(response);
        }
        int[] statuses =
                refresh.statuses().stream().mapToInt(Integer::intValue).sorted().toArray();
        boolean readsEnvelope = !refresh.envelopeCodes().isEmpty();
        return (response, scope) -> Arrays.binarySearch(statuses, response.status()) >= 0
                || (readsEnvelope
                        && Bodies.isWanted(response, scope)
                        && envelopes
                                .codeOf(response)
                                .filter(refresh.envelopeCodes()::contains)
                                .isPresent());
    }

    private Object identity() {
        return List.of(tokens == null ? 0 : tokens.keeper().epoch(), cookies == null ? 0 : cookies.version());
    }

    Optional<TokenKeeper> keeper() {
        return Optional.ofNullable(tokens).map(Keepers.Share::keeper);
    }

    void close() {
        open.remove(engine);
        engine.close();
        leaveToken();
    }

    void leaveToken() {
        if (tokens != null) {
            tokens.release().close();
        }
    }
}
