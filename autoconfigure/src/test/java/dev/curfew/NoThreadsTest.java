package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.onThread;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayInputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A process at its limit cannot start a thread. That fails the call at hand, and none after the shortage. */
@EnabledForJreRange(
        maxVersion = 18,
        disabledReason = "A later JDK's threads do not ask their parent for its class loader")
class NoThreadsTest extends Rig {

    private final Server server = okServer();

    private CurfewClient started(String host, String... settings) {
        resolveAllToLoopback();
        bean("source", TokenSource.class, previous -> Token.of("t"));
        properties("curfew.defaults.call-timeout=60s", "curfew.clients.other.base-url=" + server.url());
        CurfewClient api = client("http://" + host + ":" + server.port(), settings);
        context.getBean("other", CurfewClient.class).get("/").send(); // starts the timer
        return api;
    }

    private static void failsForLackOfAThread(Runnable call) {
        assertThat(stackTrace(withoutThreads(call))).contains("unable to create native thread");
    }

    private static Throwable withoutThreads(Runnable call) {
        CompletableFuture<Throwable> thrown = new CompletableFuture<>();
        new Thread() {
            @Override
            public void run() {
                thrown.complete(catchThrowable(call::run));
            }

            @Override
            public ClassLoader getContextClassLoader() {
                if (StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                                .getCallerClass()
                        == Thread.class) {
                    throw new OutOfMemoryError("unable to create native thread");
                }
                return super.getContextClassLoader();
            }
        }.start();
        return thrown.join();
    }

    @ParameterizedTest
    @CsvSource({"named.test, coalesce=false", "127.0.0.1, coalesce=true", "127.0.0.1, auth.token-source=source"})
    void workThatCallsShareIsStartedAgain(String host, String setting) {
        CurfewClient api = started(host, setting);
        failsForLackOfAThread(() -> api.get("/").fetch(Book.class));
        assertThat(api.get("/").timeout(ofSeconds(10)).fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void anAsynchronousCallIsNotLeftInFlight() {
        CurfewClient api = started("127.0.0.1");
        failsForLackOfAThread(() -> api.get("/").sendAsync().join());
        assertAllGivenBack(api);
    }

    @Test
    void aQueuedCallCanStillBeCancelled() {
        bean("busy", Executor.class, task -> {});
        properties("curfew.async.executor=busy");
        CurfewClient api = started("127.0.0.1");
        CompletableFuture<?> call = api.get("/").sendAsync();
        assertThat(withoutThreads(() -> api.cancelAll("enough"))).isNull();
        assertThat(failureOf(call)).isInstanceOf(CallCancelledException.class);
    }

    @Test
    void soCanOneThatHasAStreamToClose() {
        Server silent = server(Conversation::hang);
        CurfewClient api = client(silent);
        CompletableFuture<?> call = onThread(
                () -> api.post("/").body(new ByteArrayInputStream(new byte[1])).send());
        eventually(() -> assertThat(silent.count()).isOne());
        assertThat(withoutThreads(() -> api.cancelAll("enough"))).isNull();
        assertThat(failureOf(call)).isInstanceOf(CallCancelledException.class);
    }
}
