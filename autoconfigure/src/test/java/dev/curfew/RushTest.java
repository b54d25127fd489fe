package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.onThread;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** So many deadlines fall together that the timer is behind, and tells the callers before it closes their sockets. */
class RushTest extends Rig {

    private static final int CALLS = 300;

    private Server server;
    private CurfewClient api;

    @ParameterizedTest
    @CsvSource({"blocking, /silent", "blocking, /unfinished", "stream, /unfinished", "async, /unfinished"})
    void everyCallTimesOutAndEverySocketCloses(String style, String path) {
        connect(false);
        assertAllEndCleanly(dueTogether(style, path, 3));
    }

    @ParameterizedTest
    @CsvSource({"/silent", "/unfinished"})
    void soTheyDoOverTls(String path) {
        connect(true);
        assertAllEndCleanly(dueTogether("blocking", path, 5));
    }

    @Test
    void callbacksThatBlockHoldUpNoOtherFuture() {
        connect(false);
        CountDownLatch told = new CountDownLatch(CALLS);
        List<CompletableFuture<?>> callbacks = dueTogether("async", "/silent", 3).stream()
                .<CompletableFuture<?>>map(call -> call.whenComplete((body, failure) -> {
                    told.countDown();
                    awaitLatch(told);
                }))
                .toList();
        awaitLatch(told);
        assertAllEndCleanly(callbacks);
    }

    @ParameterizedTest
    @CsvSource({"blocking", "async"})
    void aShutdownInTheMiddleLeavesNoSocketAndNoCaller(String style) {
        connect(false);
        List<CompletableFuture<?>> calls = dueTogether(style, "/silent", 3);
        failureOf(calls.get(CALLS / 2));
        context.close();
        calls.forEach(call -> assertThat(failureOf(call)).isInstanceOf(CurfewException.class));
        eventually(() -> assertThat(server.openConnections()).isZero());
    }

    private void connect(boolean tls) {
        server = listen(tls).serve(request -> {
            switch (request.target()) {
                case "/book" -> request.json(BOOK);
                case "/silent" -> request.hang();
                default -> {
                    // Only the end of the stream ends this body, and waking a reader looks just like that.
                    request.write("HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nthe start");
                    request.hang();
                }
            }
        });
        api = client(server, "pool.max-connections=" + CALLS, "ssl.bundle=" + (tls ? "test" : ""));
    }

    private List<CompletableFuture<?>> dueTogether(String style, String path, int seconds) {
        long due = System.nanoTime() + SECONDS.toNanos(seconds);
        Function<Call, Call> limited = call -> call.timeout(Duration.ofNanos(Math.max(1, due - System.nanoTime())));
        return Stream.generate(() -> api.get(path))
                .limit(CALLS)
                .<CompletableFuture<?>>map(call -> switch (style) {
                    case "async" -> limited.apply(call).fetchAsync(String.class);
                    case "stream" ->
                        onThread(() -> limited.apply(call).stream().body().readAllBytes());
                    default -> onThread(() -> limited.apply(call).fetch(String.class));
                })
                .toList();
    }

    private void assertAllEndCleanly(List<CompletableFuture<?>> calls) {
        calls.forEach(call -> assertThat(failureOf(call)).isInstanceOf(CallTimeoutException.class));
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertAllGivenBack(api);
        assertThat(api.get("/book").fetch(Book.class)).isEqualTo(DUNE);
    }
}
