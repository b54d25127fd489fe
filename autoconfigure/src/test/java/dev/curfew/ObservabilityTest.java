package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import brave.Tracing;
import brave.handler.MutableSpan;
import brave.handler.SpanHandler;
import brave.propagation.TraceContext;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.micrometer.tracing.Tracer;
import io.micrometer.tracing.brave.bridge.BraveCurrentTraceContext;
import io.micrometer.tracing.brave.bridge.BravePropagator;
import io.micrometer.tracing.brave.bridge.BraveTracer;
import io.micrometer.tracing.handler.DefaultTracingObservationHandler;
import io.micrometer.tracing.handler.PropagatingSenderTracingObservationHandler;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.actuate.autoconfigure.endpoint.EndpointAutoConfiguration;
import org.springframework.boot.actuate.endpoint.InvocationContext;
import org.springframework.boot.actuate.endpoint.OperationType;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.invoke.convert.ConversionServiceParameterValueMapper;
import org.springframework.boot.actuate.endpoint.web.EndpointMediaTypes;
import org.springframework.boot.actuate.endpoint.web.ExposableWebEndpoint;
import org.springframework.boot.actuate.endpoint.web.WebOperation;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpointDiscoverer;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.restclient.autoconfigure.RestClientAutoConfiguration;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.http.client.SimpleClientHttpRequestFactory;
import org.springframework.web.client.RestClient;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

@ExtendWith(OutputCaptureExtension.class)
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
    void theTraceFollowsSyncAndAsyncCalls() {
        List<MutableSpan> spans = new CopyOnWriteArrayList<>();
        Tracing tracing = closing(Tracing.newBuilder()
                .localIp("127.0.0.1")
                .addSpanHandler(new SpanHandler() {
                    @Override
                    public boolean end(TraceContext trace, MutableSpan span, Cause cause) {
                        return spans.add(span);
                    }
                })
                .build());
        Tracer tracer = new BraveTracer(tracing.tracer(), new BraveCurrentTraceContext(tracing.currentTraceContext()));
        observations
                .observationConfig()
                .observationHandler(new ObservationHandler.FirstMatchingCompositeObservationHandler(
                        new PropagatingSenderTracingObservationHandler<>(tracer, new BravePropagator(tracing)),
                        new DefaultTracingObservationHandler(tracer)));
        bean("observations", ObservationRegistry.class, observations);
        Server server = okServer();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> chain.proceed(
                request.withHeader("X-Seen", tracer.currentSpan().context().traceId())));
        String trace = Observation.createNotStarted("parent", observations).observe(() -> {
            api.get("/").query("key", "secret").send();
            api.get("/").sendAsync().join();
            return tracer.currentSpan().context().traceId();
        });
        assertThat(server.requests())
                .hasSize(2)
                .allSatisfy(request -> assertThat(request.header("b3") + request.header("X-B3-TraceId"))
                        .contains(trace)
                        .contains(request.header("X-Seen")));
        assertThat(spans).extracting(MutableSpan::name).containsExactly("http get", "http get", "parent");
        assertThat(spans.toString()).doesNotContain("secret");
    }

    @ParameterizedTest
    @CsvSource({"none, 0", "basic, 1", "headers, 2", "body, 3"})
    void eachLoggingLevelAddsToTheLast(String level, int parts, CapturedOutput output) {
        client(okServer(), "logging.level=" + level).post("/logged").body(DUNE).fetch(Book.class);
        assertThat(Stream.of("<-- 200 POST", "Content-Type: application/json", "bytes: " + BOOK)
                        .map(output.getAll()::contains))
                .containsExactly(parts > 0, parts > 1, parts > 2);
    }

    @Test
    void theLogIsCappedEscapedAndLeavesAStreamToItsReader(CapturedOutput output) throws IOException {
        CurfewClient api = client(
                server(request -> request.endless(200, 20, "Content-Type: text/plain")),
                "logging.level=body",
                "logging.max-body-size=8B");
        try (InputStream body =
                api.post("/").body("a\r\nFAKE\u001b and more").stream().body()) {
            assertThat(body.readNBytes(3)).asString(UTF_8).isEqualTo("xxx");
        }
        assertThat(output)
                .contains("a\\r\\nFAKE\\u001b...", "body of 3 bytes: xxx...")
                .doesNotContain("and more");
    }

    @Test
    void noSecretShowsInAnyMessageOrLog(CapturedOutput output) {
        Server server = server(request -> {
            if (request.target().startsWith("/drop")) {
                request.reset();
            }
            request.reply(
                    403,
                    "{\"user\":{\"password\":\"MARKER\",\"tokens\":[\"MARKER\"]},\"ok\":1}",
                    "Content-Type: application/json",
                    "Set-Cookie: s=MARKER",
                    "Location: /?code=MARKER");
        });
        CurfewClient api =
                client(server.url().replace("//", "//u:MARKER@"), "logging.level=body", "headers.X-Odd=MARKER");
        api.intercept((request, chain) -> {
            System.out.println(request);
            return chain.proceed(request);
        });
        for (String path : List.of("/forbidden", "/drop")) {
            Call call = api.post(path + "?api_key=MARKER")
                    .header("Authorization", "Bearer MARKER")
                    .header("Cookie", "s=MARKER")
                    .form(Map.of("client_secret", "MARKER"));
            assertThat(stackTrace(failure(CurfewException.class, call))
                            + call
                            + api
                            + Token.of("MARKER").withRefreshToken("MARKER"))
                    .doesNotContain("MARKER");
        }
        assertThat(output)
                .contains("\"ok\":1", "client_secret=***", "<-- failed")
                .doesNotContain("MARKER");
    }

    @ImportAutoConfiguration({EndpointAutoConfiguration.class, RestClientAutoConfiguration.class})
    static class Actuator {}

    @Test
    void theEndpointShowsSettingsChainAndStateWithoutSecrets() {
        register(Actuator.class);
        properties("management.endpoints.web.exposure.include=curfew");
        bean("tenant", Interceptor.class, (request, chain) -> chain.proceed(request));
        Server tokens = server(request -> request.json("{\"access_token\":\"MARKER\",\"expires_in\":600}"));
        client(
                        okServer().url() + "?k=MARKER",
                        "auth.oauth2.token-url=" + tokens.url(),
                        "auth.oauth2.client-id=a",
                        "auth.oauth2.client-secret=MARKER",
                        "headers.X-Key=MARKER",
                        "query.k=MARKER",
                        "circuit-breaker.enabled=true",
                        "call-timeout=2s",
                        "proxy.url=u:MARKER@127.0.0.1:1",
                        "proxy.no-proxy=*")
                .get("/")
                .send();
        ExposableWebEndpoint endpoint = new WebEndpointDiscoverer(
                        context,
                        new ConversionServiceParameterValueMapper(),
                        EndpointMediaTypes.DEFAULT,
                        List.of(),
                        List.of(),
                        List.of(),
                        List.of(),
                        List.of())
                .getEndpoints()
                .iterator()
                .next();
        assertThat(endpoint.getOperations())
                .hasSize(2)
                .allMatch(operation -> operation.getType() == OperationType.READ);
        WebOperation all = endpoint.getOperations().stream()
                .filter(operation -> operation.getRequestPredicate().getPath().equals("curfew"))
                .findFirst()
                .orElseThrow();
        JsonNode api = JsonMapper.shared()
                .valueToTree(all.invoke(new InvocationContext(SecurityContext.NONE, Map.of())))
                .at("/clients/api");
        assertThat(api.toString())
                .doesNotContain("MARKER")
                .contains(
                        "\"call-timeout\":\"2000ms\"",
                        "\"circuitBreaker\":\"closed\"",
                        "\"idle\":1",
                        "[\"interceptor tenant\",\"breaker\",\"auth\",\"attempt\",\"origin\",\"redirect\",\"transfer\",\"transport\"]");
        assertThat(Instant.parse(api.at("/token/expiresAt").stringValue())).isAfter(Instant.now());
    }

    @Test
    void healthIsOptIn() {
        Server server = server(request -> request.reply(500, ""));
        client(server);
        assertThat(context.getBeanNamesForType(HealthIndicator.class)).isEmpty();
        properties("management.health.curfew.enabled=true");
        CurfewClient api = client(server, "circuit-breaker.minimum-number-of-calls=1");
        assertThat(context.getBean(HealthIndicator.class).health().getStatus().getCode())
                .isEqualTo("UP");
        failure(StatusException.class, api.get("/"));
        assertThat(context.getBean(HealthIndicator.class).health()).hasToString("DOWN {api=circuit open}");
    }

    @Test
    void theEffectOnOtherRestClientsIsLoggedWhenItApplies(CapturedOutput output) {
        start();
        register(Actuator.class);
        start("spring.http.clients.imperative.factory=jdk");
        assertThat(output).doesNotContain("Apache's defaults");
        start();
        assertThat(output).containsOnlyOnce("spring.http.clients.imperative.factory");
    }
}
