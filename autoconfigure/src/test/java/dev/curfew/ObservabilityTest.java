package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.pause;
import static java.time.Duration.ofMillis;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.summingLong;
import static org.assertj.core.api.Assertions.assertThat;

import brave.handler.MutableSpan;
import brave.propagation.B3Propagation;
import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Traces;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.micrometer.tracing.Tracer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.client.RestClient;
import org.springframework.web.client.RestTemplate;

class ObservabilityTest extends Rig {

    private final ObservationRegistry observations = ObservationRegistry.create();
    private final PrometheusMeterRegistry meters =
            new PrometheusMeterRegistry(PrometheusConfig.DEFAULT).throwExceptionOnRegistrationFailure();

    @SuppressWarnings("deprecation") // its replacement is not in Boot 4.1
    private void withMetrics() {
        observations.observationConfig().observationHandler(new DefaultMeterObservationHandler(meters));
        bean("observations", ObservationRegistry.class, observations);
        bean("meters", MeterRegistry.class, meters);
    }

    @Test
    void aHandlerThatIsSlowToStartDoesNotMoveTheDeadline() {
        observations.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public void onStart(Observation.Context context) {
                pause(1200);
            }

            @Override
            public boolean supportsContext(Observation.Context context) {
                return true;
            }
        });
        bean("observations", ObservationRegistry.class, observations);
        Server server = okServer();
        CurfewClient api = client(server);
        assertThat(timeoutOf(api.get("/").timeout(ofMillis(900))).limit()).isEqualTo(Limit.CALL);
        try (Deadline deadline = Deadline.within(ofMillis(900))) {
            assertThat(timeoutOf(api.get("/")).limit()).isEqualTo(Limit.DEADLINE);
        }
        assertThat(server.count()).isZero();
    }

    @Test
    void callsAreTimedBesideRestClientsWithBoundedTags() {
        withMetrics();
        Server server = server(request -> request.reply(request.target().contains("404") ? 404 : 200, ""));
        CurfewClient api = client(server);
        RestClient.builder()
                .requestFactory(new SimpleClientHttpRequestFactory())
                .observationRegistry(observations)
                .build()
                .get()
                .uri(server.url() + "/plain/{id}", 1)
                .retrieve()
                .toBodilessEntity();
        api.get("/books/{id}?key=secret", 7).send();
        api.restClient().get().uri("/bridged/{id}", 7).retrieve().toBodilessEntity();
        failure(StatusException.class, api.get("/books/{id}", 404));
        assertThat(meters.scrape())
                .contains(
                        "uri=\"/plain/{id}\"",
                        "uri=\"/bridged/{id}\"",
                        "http_client_requests_seconds_count{client_name=\"127.0.0.1\",error=\"none\",exception=\"none\",method=\"GET\",outcome=\"SUCCESS\",status=\"200\",uri=\"/books/{id}\"} 1",
                        "exception=\"StatusException\",method=\"GET\",outcome=\"CLIENT_ERROR\",status=\"404\"")
                .doesNotContain("secret");
        IntStream.range(0, 300).forEach(i -> api.get("/literal/" + i).send());
        assertThat(meters.find("http.client.requests").timers()).hasSizeLessThan(110);
        assertThat(meters.scrape()).contains("uri=\"/other\"");
    }

    @Test
    @SuppressWarnings({"deprecation", "removal"}) // RestTemplate
    void aClientOverTheRequestFactoryIsTimedOnceUnlessItObservesToo() {
        withMetrics();
        ClientHttpRequestFactory factory = client(okServer()).requestFactory();
        RestClient.Builder builder = RestClient.builder().requestFactory(factory);
        builder.build().get().uri("/once/{id}", 7).retrieve().toBodilessEntity();
        builder.observationRegistry(observations)
                .build()
                .get()
                .uri("/twice")
                .retrieve()
                .toBodilessEntity();
        new RestTemplate(factory).delete("/books/{id}", 7);
        assertThat(meters.find("http.client.requests").timers().stream()
                        .collect(groupingBy(timer -> timer.getId().getTag("uri"), summingLong(Timer::count))))
                .isEqualTo(Map.of("/once/{id}", 1L, "/twice", 2L, "none", 1L));
    }

    @Test
    void poolsRetriesRefreshesAndTimeoutsHaveMeters() {
        withMetrics();
        bean("source", TokenSource.class, previous -> Token.of("t"));
        Server server = server(request -> {
            if (request.number() > 2) {
                request.hang();
            }
            request.reply(request.number() == 1 ? 503 : 200, "");
        });
        CurfewClient api = client(server, "auth.token-source=source", "retry.max-retries=1", "pool.max-connections=1");
        api.get("/").send();
        assertThat(meters.scrape()).contains("curfew_pool_idle{client=\"api\"} 1");
        timeoutOf(api.get("/").timeout(ofMillis(500)));
        List<CompletableFuture<Response<Void>>> stuck =
                List.of(api.get("/").sendAsync(), api.get("/").sendAsync());
        eventually(() -> assertThat(meters.scrape())
                .contains(
                        "curfew_calls_active{client=\"api\"} 2",
                        "curfew_pool_leased{client=\"api\"} 1",
                        "curfew_pool_pending{client=\"api\"} 1",
                        "curfew_retries_total{client=\"api\",kind=\"retry\"} 1",
                        "curfew_token_refreshes_total{client=\"api\",outcome=\"success\"} 1",
                        "curfew_timeouts_total{client=\"api\",limit=\"call\",phase=\"waiting\"} 1"));
        context.getBean(CurfewClients.class).remove("api");
        assertThat(failureOf(stuck.get(0))).isInstanceOf(CallCancelledException.class);
        assertThat(meters.scrape()).doesNotContain("curfew_");
    }

    @Test
    void anotherClientsFailureInAnInterceptorIsNotCountedAsThisOnes() {
        withMetrics();
        Server server = server(request -> {
            if (request.target().equals("/hang")) {
                request.hang();
            }
            request.reply(404, "");
        });
        CurfewClient api = client(server);
        CurfewClient signer = context.getBean(CurfewClients.class)
                .create("signer", Map.of("base-url", server.url(), "call-timeout", "1s"));
        api.intercept((request, chain) -> RawResponse.of(
                signer.request(request.method(), request.uri()).send().status()));
        timeoutOf(api.get("/hang"));
        failure(StatusException.class, api.get("/missing"));
        assertThat(meters.find("curfew.timeouts").counters())
                .map(counter -> counter.getId().getTag("client"))
                .containsExactly("signer");
        assertThat(meters.get("http.client.requests").tag("uri", "/missing").timers())
                .map(timer -> timer.getId().getTag("status"))
                .containsExactly("CLIENT_ERROR");
    }

    @Test
    void theTraceFollowsSyncAndAsyncCalls() {
        Traces traces = closing(new Traces(observations, B3Propagation.FACTORY));
        Tracer tracer = traces.tracer();
        bean("observations", ObservationRegistry.class, observations);
        Server server = okServer();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> chain.proceed(
                request.withHeader("X-Seen", tracer.currentSpan().context().traceId())));
        String trace = Observation.createNotStarted("parent", observations).observe(() -> {
            api.get("/").query("key", "secret").send();
            api.get("/;jsessionid=secret").sendAsync().join();
            return tracer.currentSpan().context().traceId();
        });
        assertThat(server.requests())
                .hasSize(2)
                .allSatisfy(request -> assertThat(request.header("b3") + request.header("X-B3-TraceId"))
                        .contains(trace)
                        .contains(request.header("X-Seen")));
        assertThat(traces.spans()).extracting(MutableSpan::name).containsExactly("http get", "http get", "parent");
        assertThat(traces.spans().toString()).doesNotContain("secret");
    }

    /** Returns the observations that it has seen stop. */
    private List<Observation.Context> withHandlerThatFailsAtTheEnd() {
        List<Observation.Context> stopped = new CopyOnWriteArrayList<>();
        observations.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public void onError(Observation.Context context) {
                throw new IllegalStateException("a faulty handler");
            }

            @Override
            public void onStop(Observation.Context context) {
                stopped.add(context);
                throw new IllegalStateException("a faulty handler");
            }

            @Override
            public boolean supportsContext(Observation.Context context) {
                return true;
            }
        });
        bean("observations", ObservationRegistry.class, observations);
        return stopped;
    }

    @Test
    void aHandlerThatFailsAtTheEndChangesNoOutcome() {
        List<Observation.Context> stopped = withHandlerThatFailsAtTheEnd();
        CurfewClient api = client(server(request -> request.reply(request.number() == 1 ? 201 : 404, BOOK)));
        assertThat(api.post("/").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(failure(StatusException.class, api.get("/")).status()).isEqualTo(404);
        assertThat(stopped).hasSize(2);
        assertAllGivenBack(api);
    }

    @Test
    void aHandlerThatFailsAtTheEndLeavesNoQueuedCallWaiting() {
        withHandlerThatFailsAtTheEnd();
        bean("idle", Executor.class, task -> {});
        properties("curfew.async.executor=idle");
        CurfewClient api = client(okServer(), "call-timeout=200ms");
        assertThat(failureOf(api.get("/").sendAsync())).isInstanceOf(CallTimeoutException.class);
    }
}
