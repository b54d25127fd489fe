package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import brave.baggage.BaggageField;
import brave.baggage.BaggagePropagation;
import brave.baggage.BaggagePropagationConfig.SingleBaggageField;
import brave.handler.MutableSpan;
import brave.propagation.B3Propagation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Traces;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.tracing.Span;
import io.micrometer.tracing.Tracer;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Baggage that a tracer sends as a header, from a span that no observation holds, as {@code @NewSpan} makes. */
class BaggageTest extends Rig {

    private static final BaggageField TENANT = BaggageField.create("tenant");

    private Traces traces;

    @BeforeEach
    void trace() {
        ObservationRegistry observations = ObservationRegistry.create();
        traces = closing(new Traces(
                observations,
                BaggagePropagation.newFactoryBuilder(B3Propagation.FACTORY)
                        .add(SingleBaggageField.remote(TENANT))
                        .build()));
        bean("observations", ObservationRegistry.class, observations);
    }

    private <T> T forTenant(String tenant, Supplier<T> work) {
        Tracer tracer = traces.tracer();
        Span span = tracer.nextSpan().start();
        try (Tracer.SpanInScope scope = tracer.withSpan(span)) {
            TENANT.updateValue(tenant);
            return work.get();
        } finally {
            span.abandon();
        }
    }

    @Test
    void itFollowsAnAsynchronousCallThatOutlivesTheSpan() {
        Server server = okServer();
        List<Runnable> queued = new CopyOnWriteArrayList<>();
        bean("later", Executor.class, queued::add);
        properties("curfew.async.executor=later");
        CurfewClient api = client(server);
        var answer = forTenant("north", () -> api.get("/").sendAsync());
        queued.forEach(Runnable::run);
        answer.join();
        assertThat(server.last().header("tenant")).isEqualTo("north");
    }

    @Test
    void itReplacesTheCallsOwnHeaderOfThatName() {
        Server server = okServer();
        CurfewClient api = client(server);
        forTenant("north", () -> api.get("/").header("Tenant", "south").send());
        assertThat(server.last().header("tenant")).isEqualTo("north");
    }

    @Test
    void theCacheKeepsTenantsApartButNotTraces() {
        Server server = server(request -> request.reply(200, request.header("tenant"), "Cache-Control: max-age=600"));
        CurfewClient api = client(server, "cache.enabled=true");
        for (String tenant : List.of("north", "south", "north", "south")) {
            assertThat(forTenant(tenant, () -> api.get("/").fetch(String.class)))
                    .isEqualTo(tenant);
        }
        assertThat(server.count()).isEqualTo(2);
    }

    @Test
    void neitherItNorTheTraceReachesAnotherOrigin() {
        Server other = okServer();
        Server own = server(request -> request.reply(302, "", "Location: " + other.url()));
        CurfewClient api = client(own, "allow-absolute-urls=true");
        forTenant("north", () -> api.get("/").send());
        forTenant("north", () -> api.get(other.url()).send());
        assertThat(own.last().header("tenant")).isEqualTo("north");
        assertThat(own.last().header("X-B3-TraceId")).isNotEmpty();
        assertThat(other.requests()).hasSize(2).allSatisfy(request -> {
            assertThat(request.header("tenant")).isNull();
            assertThat(request.header("X-B3-TraceId")).isNull();
        });
    }

    @Test
    void aClientWithoutABaseUrlSendsItWhereverItCalls() {
        Server server = okServer();
        start("curfew.clients.api.call-timeout=30s");
        CurfewClient api = context.getBean(CurfewClient.class);
        forTenant("north", () -> api.get(server.url()).send());
        assertThat(server.last().header("tenant")).isEqualTo("north");
        assertThat(server.last().header("X-B3-TraceId")).isNotEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"north東京", "north\r\nX-Admin: yes", "north\0"})
    void aValueThatNoHeaderCanHoldFailsTheCallAndNamesTheTracer(String tenant) {
        Server server = okServer();
        CurfewClient api = client(server);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> forTenant(tenant, () -> api.get("/").send()))
                .withMessageContainingAll("tracer", "baggage", "'tenant'", "index 5")
                .withMessageNotContaining("north");
        assertThat(server.count()).isZero();
        assertThat(traces.spans())
                .singleElement()
                .extracting(MutableSpan::error)
                .isInstanceOf(IllegalArgumentException.class);
        assertAllGivenBack(api);
    }
}
