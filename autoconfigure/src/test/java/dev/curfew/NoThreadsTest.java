package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.onThread;
import static java.time.Duration.ofNanos;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.Tokens;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.ThreadShortage;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.HttpHeaders;

/** A process at its limit cannot start a thread. That fails the call at hand, and none after the shortage. */
class NoThreadsTest extends Rig {

    private final Server server = okServer();

    private CurfewClient started(String url, String... settings) {
        resolveAllToLoopback();
        bean("source", TokenSource.class, previous -> Token.of("t"));
        properties("curfew.defaults.call-timeout=60s", "curfew.clients.other.base-url=" + server.url());
        CurfewClient api = client(url, settings);
        context.getBean("other", CurfewClient.class).get("/").send(); // starts the timer
        return api;
    }

    private CurfewClient withABusyExecutor() {
        bean("busy", Executor.class, task -> {});
        properties("curfew.async.executor=busy");
        return started(server.url());
    }

    private static void failsForLackOfAThread(Runnable call) {
        try (ThreadShortage shortage = ThreadShortage.begin()) {
            assertThat(stackTrace(catchThrowable(call::run))).contains(ThreadShortage.MESSAGE);
        }
    }

    private static void withoutThreads(Runnable work) {
        try (ThreadShortage shortage = ThreadShortage.begin()) {
            work.run();
            eventually(() -> assertThat(shortage.refused()).isPositive());
        }
    }

    @ParameterizedTest
    @CsvSource({"named.test, coalesce=false", "127.0.0.1, coalesce=true", "127.0.0.1, auth.token-source=source"})
    void workThatCallsShareIsStartedAgain(String host, String setting) {
        CurfewClient api = started("http://" + host + ":" + server.port(), setting);
        failsForLackOfAThread(() -> api.get("/").fetch(Book.class));
        assertThat(api.get("/").timeout(ofSeconds(10)).fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void theCallThatCannotStartTheTimerIsNotLeftInFlight() {
        CurfewClient api = client(server(Conversation::hang));
        failsForLackOfAThread(() -> api.get("/").send());
        assertAllGivenBack(api);
        assertThat(timeoutOf(api.get("/").timeout(ofSeconds(1))).limit()).isEqualTo(CallTimeoutException.Limit.CALL);
    }

    @Test
    void norIsAnAsynchronousCall() {
        CurfewClient api = started(server.url());
        failsForLackOfAThread(() -> api.get("/").sendAsync().join());
        assertAllGivenBack(api);
    }

    @Test
    void aQueuedCallCanStillBeCancelled() {
        CurfewClient api = withABusyExecutor();
        CompletableFuture<?> call = api.get("/").sendAsync();
        withoutThreads(() -> {
            api.cancelAll("enough");
            assertThat(failureOf(call)).isInstanceOf(CallCancelledException.class);
        });
    }

    @Test
    void callsThatFallDueTogetherStillTimeOut() {
        CurfewClient api = withABusyExecutor();
        long due = System.nanoTime() + SECONDS.toNanos(2);
        withoutThreads(() -> {
            List<CompletableFuture<Response<Void>>> calls = Stream.generate(() -> api.get("/")
                            .timeout(ofNanos(Math.max(1, due - System.nanoTime())))
                            .sendAsync())
                    .limit(1000)
                    .toList();
            calls.forEach(call -> assertThat(failureOf(call)).isInstanceOf(CallTimeoutException.class));
            assertAllGivenBack(api);
        });
    }

    @Test
    void aHedgeThatCannotStartLeavesTheFirstAttemptsAnswer() {
        CountDownLatch hedgeRefused = new CountDownLatch(1);
        Server slow = server(request -> {
            awaitLatch(hedgeRefused);
            request.reply(503, "");
        });
        Call call = started(slow.url(), "hedge-after=10ms").get("/");
        try (ThreadShortage shortage = ThreadShortage.begin()) {
            CompletableFuture<?> result = onThread(call::send);
            eventually(() -> assertThat(shortage.refused()).isPositive());
            hedgeRefused.countDown();
            assertThat(failureOf(result)).isInstanceOf(StatusException.class);
        }
    }

    @Test
    void aBlockedUploadsSourceIsClosedAfterTheShortage() {
        Blocked source = new Blocked();
        CurfewClient api = started(server.url());
        assertCancellingWakes(source, api, api.post("/").body(source));
    }

    @Test
    void soIsTheBodyOfACustomTransport() {
        Blocked body = new Blocked();
        bean(
                "transport",
                Transport.class,
                (request, ended) -> request.uri().getPath().equals("/blocked")
                        ? RawResponse.of(200, HttpHeaders.EMPTY, body)
                        : RawResponse.of(200));
        CurfewClient api = started(server.url());
        assertCancellingWakes(body, api, api.get("/blocked"));
    }

    private static void assertCancellingWakes(Blocked stream, CurfewClient api, Call call) {
        CompletableFuture<?> result = onThread(() -> call.fetch(String.class));
        awaitLatch(stream.reading);
        withoutThreads(() -> api.cancelAll("enough"));
        eventually(() -> assertThat(stream.closed.getCount()).isZero());
        assertThat(failureOf(result)).isInstanceOf(CallCancelledException.class);
    }

    @Test
    void aRemovedClientsConnectionsAreClosedAfterTheShortage() {
        started(server.url());
        Server tenant = okServer();
        CurfewClients clients = context.getBean(CurfewClients.class);
        clients.create("tenant", Map.of("base-url", tenant.url(), "pool.idle-timeout", "10m"))
                .get("/")
                .fetch(Book.class);
        withoutThreads(() -> clients.remove("tenant"));
        eventually(() -> assertThat(tenant.openConnections()).isZero());
    }

    @Test
    void aTokenThatIsHandedOverFailsNoCallAndIsStoredAfterTheShortage(@TempDir Path home) {
        Path file = home.resolve("tokens.json");
        CurfewClient api = started(
                server(request -> request.reply(200, "done", "X-Next: handed")).url(),
                "auth.token-source=source",
                "auth.store.path=" + file,
                "auth.refresh.response-header=X-Next");
        context.getBean(Tokens.class).set("api", Token.of("login"));
        withoutThreads(() -> assertThat(api.post("/").fetch(String.class)).isEqualTo("done"));
        eventually(() -> assertThat(file).content().contains("handed"));
    }

    /** A stream that only closing wakes. */
    private static final class Blocked extends InputStream {

        final CountDownLatch reading = new CountDownLatch(1);
        final CountDownLatch closed = new CountDownLatch(1);

        @Override
        public int read() throws IOException {
            return read(new byte[1], 0, 1);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            reading.countDown();
            awaitLatch(closed);
            throw new IOException("closed");
        }

        @Override
        public void close() {
            closed.countDown();
        }
    }
}
