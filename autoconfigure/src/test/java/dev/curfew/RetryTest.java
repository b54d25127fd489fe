package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.pause;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RetryTest extends Rig {

    @BeforeEach
    void shortBackoff() {
        properties("curfew.defaults.retry.backoff=1ms");
    }

    private Server failing(int status, String... headers) {
        return server(request -> request.reply(status, "no " + request.number(), headers));
    }

    @Test
    void nothingIsRepeatedUnlessAskedForAndTheLastFailureHoldsTheEarlierOnes() {
        Server server = failing(503);
        CurfewClient api = client(server);
        failure(StatusException.class, api.post("/"));
        failure(StatusException.class, api.get("/"));
        failure(StatusException.class, api.post("/").retries(2));
        assertThat(server.count()).isEqualTo(3);
        StatusException failure = failure(StatusException.class, api.get("/").retries(2));
        assertThat(failure.bodyAsString()).isEqualTo("no 6");
        assertThat(failure.getSuppressed())
                .extracting(earlier -> ((StatusException) earlier).bodyAsString())
                .containsExactly("no 4", "no 5");
    }

    @ParameterizedTest
    @CsvSource({
        "408, '', 2",
        "429, '', 2",
        "500, '', 2",
        "502, '', 2",
        "504, '', 2",
        "404, '', 1",
        "501, '', 1",
        "409, retry.statuses=409, 2",
        "503, retry.statuses=409, 1",
        "418, retry.predicate=teapot, 2",
        "503, retry.predicate=teapot, 1",
        "503, retry.methods=POST, 1"
    })
    void whatIsRetriedIsConfigurable(int status, String setting, int requests) {
        bean(
                "teapot",
                RetryPredicate.class,
                (request, response, failure) -> response != null && response.status() == 418);
        Server server = failing(status);
        failure(
                StatusException.class,
                client(server, setting.isEmpty() ? "coalesce=false" : setting, "retry.max-retries=1")
                        .get("/"));
        assertThat(server.count()).isEqualTo(requests);
    }

    @Test
    void networkFailuresCutBodiesAndAttemptTimeoutsAreRetried() {
        Server server = server(request -> {
            switch (request.number()) {
                case 1, 5 -> request.reset();
                case 2 -> request.endless(200, 50);
                case 3 -> {
                    request.write("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{");
                    request.socket().close();
                }
                default -> request.json(BOOK);
            }
        });
        Response<Book> response = client(server, "retry.max-retries=3", "attempt-timeout=1s")
                .get("/")
                .send(Book.class);
        assertThat(List.of(response.body(), response.attempts())).containsExactly(DUNE, 4);
        failure(
                NetworkException.class,
                client(server, "retry.max-retries=3", "retry.failures=timeout").get("/"));
    }

    @Test
    void aPostIsRepeatedOnlyIfNothingWasSentOrItHasAKeyOrByOptIn() throws IOException {
        properties("curfew.defaults.retry.max-retries=1");
        assertThat(failure(
                                NetworkException.class,
                                client(refusingUrl()).post("/").body(InputStream.nullInputStream()))
                        .getSuppressed())
                .hasSize(1);
        Server server = failing(503);
        failure(StatusException.class, client(server).post("/own").header("Idempotency-Key", "k"));
        failure(StatusException.class, client(server, "retry.methods=GET,post").post("/opted"));
        Call generated = client(server, "retry.idempotency-key=true").post("/generated");
        failure(StatusException.class, generated);
        failure(StatusException.class, generated);
        assertThat(server.targets())
                .containsExactly(
                        "/own", "/own", "/opted", "/opted", "/generated", "/generated", "/generated", "/generated");
        List<String> keys = server.requests().stream()
                .skip(4)
                .map(request -> request.header("Idempotency-Key"))
                .toList();
        assertThat(keys.get(0)).isNotNull().isEqualTo(keys.get(1)).isNotEqualTo(keys.get(2));
    }

    @Test
    void aFileIsSentAgainAndAStreamIsNot(@TempDir Path directory) throws IOException {
        Server server = server(request -> request.reply(request.number() % 2 == 1 ? 503 : 200, ""));
        CurfewClient api = client(server, "retry.max-retries=1");
        api.put("/")
                .multipart(Map.of("f", Files.writeString(directory.resolve("f"), "content")))
                .send();
        assertThat(server.last().text())
                .contains("content")
                .isEqualTo(server.requests().get(0).text());
        assertThat(failure(
                                StatusException.class,
                                api.put("/").multipart(Map.of("f", new ByteArrayInputStream(new byte[1]))))
                        .status())
                .isEqualTo(503);
    }

    @Test
    void theBackoffGrowsUpToItsCap() {
        Call call = client(
                        server(request -> request.reply(request.number() < 5 ? 503 : 200, "")),
                        "retry.backoff=100ms",
                        "retry.max-retries=4")
                .get("/");
        assertThat(call.send().timings().get(Phase.BACKOFF)).isGreaterThanOrEqualTo(ofMillis(50 + 100 + 200 + 400));
        Server server = failing(503);
        failure(
                StatusException.class,
                client(server, "retry.backoff=1h", "retry.max-backoff=1ms", "retry.max-retries=20")
                        .get("/"));
        assertThat(server.count()).isEqualTo(21);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1", "Wed, 21 Oct 2015 07:28:01 GMT"})
    void retryAfterIsObeyedInBothForms(String value) {
        Server server = server(request -> request.reply(
                request.number() == 1 ? 429 : 200, "", "Retry-After: " + value, "Date: Wed, 21 Oct 2015 07:28:00 GMT"));
        assertThat(client(server).get("/").retries(1).send().timings().get(Phase.BACKOFF))
                .isGreaterThan(ofMillis(990));
    }

    @ParameterizedTest
    @CsvSource({"3600, 2s", "5, 2s", "99999999999999999999, 0", "61, 0"})
    void aWaitThatCannotFitIsNotBegun(String retryAfter, String timeout) {
        Server server = failing(429, "Retry-After: " + retryAfter);
        assertThat(failure(
                                StatusException.class,
                                client(server, "retry.max-retries=3", "call-timeout=" + timeout)
                                        .get("/"))
                        .status())
                .isEqualTo(429);
        assertThat(server.count()).isOne();
    }

    @Test
    void retriesEndWithTheDeadline() {
        Server server = server(request -> {
            pause(700);
            request.reply(503, "");
        });
        assertThat(timeoutOf(client(server, "retry.max-retries=5", "call-timeout=1s")
                                .get("/"))
                        .limit())
                .isEqualTo(CallTimeoutException.Limit.CALL);
        assertThat(server.count()).isBetween(1, 2);
    }

    @Test
    void aSizeLimitIsNotRetried() {
        Server server = failing(200);
        failure(
                SizeLimitException.class,
                client(server, "retry.max-retries=2", "max-response-size=2B").get("/"));
        assertThat(server.count()).isOne();
    }

    @Test
    void anOutageDoesNotMultiplyTrafficAndAQuietClientStillRetries() {
        Server server = failing(503).withoutRecording();
        CurfewClient api = client(server, "retry.max-retries=3");
        inParallel(
                4,
                thread -> Stream.generate(() -> failure(StatusException.class, api.get("/")))
                        .limit(250)
                        .toList());
        assertThat(server.count()).isBetween(1150, 1230);
        pause(1100);
        assertThat(failure(StatusException.class, api.get("/")).getSuppressed()).isNotEmpty();
    }

    @Test
    void a401A503AndARedirectInOneCall() {
        AtomicInteger fetches = new AtomicInteger();
        bean("source", TokenSource.class, previous -> Token.of("t" + fetches.incrementAndGet()));
        Server server = server(request ->
                request.reply(List.of(401, 503, 302, 200).get(request.number() - 1), BOOK, "Location: /moved"));
        Response<Book> response = client(
                        server,
                        "auth.token-source=source",
                        "retry.max-retries=1",
                        "hedge-after=20s",
                        "coalesce=true",
                        "cache.enabled=true",
                        "circuit-breaker.enabled=true",
                        "rate-limit.enabled=true",
                        "cookies.enabled=true")
                .get("/")
                .send(Book.class);
        assertThat(server.requests())
                .extracting(request -> request.target() + " " + request.header("Authorization"))
                .containsExactly("/ Bearer t1", "/ Bearer t2", "/ Bearer t2", "/moved Bearer t2");
        assertThat(List.of(response.body(), response.attempts(), fetches.get())).containsExactly(DUNE, 3, 2);
    }

    @Test
    void aKeyIsMadeOnlyForACallThatNeedsOneAndHasNone() {
        Server server = okServer();
        CurfewClient api = client(server, "retry.idempotency-key=true", "retry.max-retries=1");
        api.put("/").send();
        api.post("/").header("Idempotency-Key", "mine").send();
        assertThat(server.requests())
                .extracting(request -> request.header("Idempotency-Key"))
                .containsExactly(null, "mine");
    }

    @ParameterizedTest
    @CsvSource({"timeout, 2", "network, 1"})
    void aTimeoutIsRetriedOnlyIfItIsListed(String failures, int attempts) {
        CurfewClient api = client(
                server(Conversation::hang),
                "retry.max-retries=1",
                "attempt-timeout=300ms",
                "retry.failures=" + failures);
        assertThat(timeoutOf(api.get("/")).getSuppressed()).hasSize(attempts - 1);
    }

    @Test
    void aFullPoolStillFailsFast() {
        Server server = server(Conversation::hang);
        CurfewClient api = client(server, "retry.max-retries=3", "pool.max-connections=1", "pool.acquire-timeout=50ms");
        CompletableFuture<?> holder = api.get("/").sendAsync();
        eventually(() -> assertThat(server.count()).isOne());
        assertThat(timeoutOf(api.get("/")).getSuppressed()).isEmpty();
        holder.cancel(false);
    }

    @ParameterizedTest
    @CsvSource({"127.0.0.1, ''", "stranger.example, test"})
    void aCertificateThatIsUntrustedOrForAnotherHostIsNotTriedAgain(String host, String bundle) {
        resolveAllToLoopback();
        Server server = tlsServer(request -> request.json(BOOK));
        CurfewClient api =
                client("https://" + host + ":" + server.port(), "retry.max-retries=2", "ssl.bundle=" + bundle);
        assertThat(failure(NetworkException.class, api.get("/"))).hasStackTraceContaining("SSLHandshakeException");
        assertThat(server.connections()).isOne();
    }

    @Test
    void aHandshakeThatIsCutShortIs() {
        Server server = listen(false).serveRaw(socket -> socket.getInputStream().read());
        failure(
                NetworkException.class,
                client("https://127.0.0.1:" + server.port(), "retry.max-retries=2")
                        .post("/"));
        assertThat(server.connections()).isEqualTo(3);
    }

    @Test
    void aFailedAttemptGivesItsConnectionBackBeforeTheNext() {
        CurfewClient api = client(
                server(request -> {
                    if (request.number() == 1) {
                        request.endless(503, 0);
                    }
                    request.json(BOOK);
                }),
                "retry.max-retries=1",
                "pool.max-connections=1",
                "call-timeout=10s");
        assertThat(api.get("/").send().attempts()).isEqualTo(2);
    }

    @Test
    void aPostThatACustomTransportWasGivenCountsAsSent() {
        AtomicInteger exchanges = new AtomicInteger();
        bean("transport", Transport.class, (request, ended) -> {
            exchanges.incrementAndGet();
            throw new IOException("lost");
        });
        CurfewClient api = client(okServer(), "retry.max-retries=2");
        failure(NetworkException.class, api.post("/"));
        assertThat(exchanges).hasValue(1);
        failure(NetworkException.class, api.get("/"));
        assertThat(exchanges).hasValue(1 + 3);
    }

    @Test
    void aCapOfZeroLeavesTheWaitToTheDeadline() {
        Server server = server(request -> request.reply(request.number() == 1 ? 503 : 200, "", "Retry-After: 0.1"));
        CurfewClient api = client(server, "retry.max-retries=1", "retry.max-retry-after=0");
        assertThat(api.get("/").send().timings().get(Phase.BACKOFF)).isGreaterThanOrEqualTo(ofMillis(100));
    }
}
