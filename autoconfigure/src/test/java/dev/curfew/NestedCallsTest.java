package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.observation.DefaultMeterObservationHandler;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.observation.ObservationRegistry;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Calls that an interceptor or a body's source makes on the very client that it serves. */
class NestedCallsTest extends Rig {

    private final MeterRegistry meters = new SimpleMeterRegistry();
    private volatile boolean down;
    private final Server server = server(request -> {
        switch (request.target()) {
            case "/hang" -> request.hang();
            case "/reset" -> request.reset();
            case "/missing" -> request.reply(404, "");
            case "/moved" -> request.reply(302, "", "Location: /hang");
            case "/stall" -> {
                request.write("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nabc");
                request.hang();
            }
            default -> request.reply(down ? 503 : 200, "");
        }
    });

    @BeforeEach
    @SuppressWarnings("deprecation") // its replacement is not in Boot 4.1
    void withMetrics() {
        ObservationRegistry observations = ObservationRegistry.create();
        observations.observationConfig().observationHandler(new DefaultMeterObservationHandler(meters));
        bean("observations", ObservationRegistry.class, observations);
        bean("meters", MeterRegistry.class, meters);
    }

    /** Has each attempt at "/outer" begin with a call. */
    private static void nest(CurfewClient api, Runnable nested) {
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            if (request.uri().getPath().equals("/outer")) {
                nested.run();
            }
            return chain.proceed(request);
        }));
    }

    private double timeoutsCounted() {
        return meters.find("curfew.timeouts").counters().stream()
                .mapToDouble(Counter::count)
                .sum();
    }

    @ParameterizedTest
    @CsvSource({"/hang, false", "/moved, false", "/hang, true", "/moved, true"})
    void aTimeoutIsCountedOnce(String path, boolean coalesce) {
        CurfewClient api = client(server, "coalesce=" + coalesce, "socket-timeout=300ms");
        nest(api, () -> api.get(path).send());

        timeoutOf(api.get("/outer"));

        assertThat(timeoutsCounted()).isEqualTo(1);
    }

    @Test
    void aTimeoutIsCountedOnceThoughTheOuterCallIsRetried() {
        CurfewClient api = client(server, "retry.backoff=1ms", "socket-timeout=300ms");
        nest(api, () -> api.get("/hang").send());

        timeoutOf(api.get("/outer").retries(1));

        assertThat(server.targets()).containsExactly("/hang", "/hang");
        assertThat(timeoutsCounted()).isEqualTo(2);
    }

    @Test
    void aDownloadThatTimesOutInAnUploadIsCountedOnce() {
        CurfewClient api = client(server, "socket-timeout=1s");
        InputStream download = api.get("/stall").stream().body();

        assertThat(timeoutOf(api.put("/outer").body(download)).call().url()).endsWith("/stall");

        assertThat(timeoutsCounted()).isEqualTo(1);
    }

    @Test
    void onAFullExecutorABlockingCallRunsAndAnAsynchronousOneQueuesUntilItsDeadline() {
        asyncThreads(1);
        CurfewClient api = client(server);
        List<Throwable> failures = new ArrayList<>();
        nest(api, () -> {
            api.get("/blocking").send();
            failures.add(
                    failureOf(api.get("/queued").timeout(Duration.ofMillis(300)).sendAsync()));
        });

        assertThat(api.get("/outer").sendAsync()).succeedsWithin(Duration.ofSeconds(10));

        assertThat(failures)
                .singleElement()
                .isInstanceOfSatisfying(
                        CallTimeoutException.class,
                        timeout -> assertThat(timeout.phase()).isEqualTo(Phase.QUEUED));
        assertThat(server.targets()).containsExactly("/blocking", "/outer");
    }

    @Test
    void theOuterCallDoesNotReportTheInnerOnesStatus() {
        CurfewClient api = client(server);
        nest(api, () -> api.get("/missing").send());

        failure(StatusException.class, api.get("/outer"));

        assertThat(meters.get("http.client.requests").timers())
                .map(timer -> timer.getId().getTag("uri") + " " + timer.getId().getTag("status"))
                .containsExactlyInAnyOrder("/missing 404", "/outer CLIENT_ERROR");
    }

    @Test
    void theBreakerCountsAFailureOnce() {
        CurfewClient api = client(server, "circuit-breaker.minimum-number-of-calls=2");
        nest(api, () -> api.post("/reset").send());

        failure(NetworkException.class, api.get("/outer"));

        assertThat(api.get("/").send().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/hang", "/moved", "/reset"})
    void aSharedExchangesFailureIsStillTheCallersOwn(String path) {
        CurfewClient api =
                client(server, "coalesce=true", "socket-timeout=300ms", "circuit-breaker.minimum-number-of-calls=1");
        nest(api, () -> {}); // puts the shared exchange inside the breaker

        failure(CurfewException.class, api.get(path));

        failure(CallRejectedException.class, api.get("/"));
    }

    @Test
    void aFailureThatATransportMadeUpIsTheCallsOwn() {
        bean("transport", Transport.class, (request, ended) -> {
            CallInfo call = new CallInfo("api", request.method(), request.uri().toString());
            throw new CallTimeoutException(
                    call, CallTimeoutException.Limit.SOCKET, Duration.ofSeconds(1), Phase.WAITING, Map.of());
        });
        CurfewClient api = client(server, "circuit-breaker.minimum-number-of-calls=1");

        timeoutOf(api.get("/"));

        assertThat(timeoutsCounted()).isEqualTo(1);
        failure(CallRejectedException.class, api.get("/"));
    }

    private CurfewClient withOpenCircuit(int trials, String wait, Consumer<Call> nested) {
        CurfewClient api = client(
                server,
                "circuit-breaker.minimum-number-of-calls=" + trials,
                "circuit-breaker.permitted-calls-in-half-open-state=" + trials,
                "circuit-breaker.wait-duration-in-open-state=" + wait);
        nest(api, () -> nested.accept(api.get("/nonce")));
        down = true;
        for (int i = 0; i < trials; i++) {
            failure(StatusException.class, api.get("/"));
        }
        return api;
    }

    @ParameterizedTest
    @CsvSource({"1, false", "2, false", "3, false", "1, true", "3, true"})
    void aTrialDoesNotKeepOutTheCallThatItWaitsFor(int trials, boolean async) {
        CurfewClient api =
                withOpenCircuit(trials, "10ms", async ? call -> call.sendAsync().join() : Call::send);
        down = false;

        eventually(() -> assertThatCode(api.get("/outer")::send).doesNotThrowAnyException());

        for (int i = 0; i < trials; i++) {
            assertThat(api.get("/outer").send().status()).isEqualTo(200);
        }
    }

    @Test
    void theCallThatTookATrialsPlaceCanOpenTheCircuitAgain() {
        CurfewClient api = withOpenCircuit(1, "1s", Call::send);

        eventually(() -> assertThat(catchThrowable(api.get("/outer")::send)).isInstanceOf(StatusException.class));

        failure(CallRejectedException.class, api.get("/"));
        assertThat(server.targets()).containsExactly("/", "/nonce");
    }

    @Test
    void aTrialGivesItsPlaceToOneCallOnly() {
        List<Throwable> refusals = new ArrayList<>();
        CurfewClient api = withOpenCircuit(1, "10ms", call -> {
            CurfewClient same = context.getBean(CurfewClient.class);
            CompletableFuture<?> trial = same.get("/hang").sendAsync();
            closing(() -> trial.cancel(false));
            eventually(() -> assertThat(server.targets()).contains("/hang"));
            refusals.add(catchThrowable(call::send));
        });
        down = false;

        eventually(() -> assertThatCode(api.get("/outer")::send).doesNotThrowAnyException());

        assertThat(refusals).singleElement().isInstanceOf(CallRejectedException.class);
        failure(CallRejectedException.class, api.get("/")); // the trial under way decides, not the outer success
    }
}
