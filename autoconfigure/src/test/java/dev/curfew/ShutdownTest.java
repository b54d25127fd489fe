package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.Tokens;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.context.SmartLifecycle;
import org.springframework.stereotype.Component;
import org.springframework.util.Assert;

class ShutdownTest extends Rig {

    record Farewell(CurfewClient api) implements DisposableBean {
        @Override
        public void destroy() {
            api.post("/bye").send();
        }
    }

    @Test
    void shutdownLetsCallsFinishCancelsTheRestAndLeavesNoThread() {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        CountDownLatch bye = new CountDownLatch(1);
        Server server = server(request -> {
            switch (request.target()) {
                case "/bye" -> bye.countDown();
                case "/hang" -> request.hang();
                default -> awaitLatch(bye);
            }
            request.json(BOOK);
        });
        resolveAllToLoopback();
        register(Farewell.class);
        properties("curfew.shutdown-grace-period=2s");
        CurfewClient api = client("http://named.test:" + server.port());
        CompletableFuture<Book> finishing = api.get("/slow").fetchAsync(Book.class);
        CompletableFuture<Book> hanging = api.get("/hang").fetchAsync(Book.class);
        context.close();

        assertThat(finishing).isCompletedWithValue(DUNE);
        assertThat(failureOf(hanging)).isInstanceOf(CallCancelledException.class);
        assertThat(server.targets()).contains("/bye");
        assertThat(failure(CallRejectedException.class, api.get("/")).reason())
                .isEqualTo(CallRejectedException.Reason.CLIENT_CLOSED);
        assertThat(failureOf(api.get("/").sendAsync())).isInstanceOf(CallRejectedException.class);
        assertThat(Thread.getAllStackTraces().keySet())
                .filteredOn(thread -> !before.contains(thread))
                .noneMatch(thread -> thread.getName().startsWith("curfew-"));
        eventually(() -> assertThat(server.openConnections()).isZero());
    }

    @Test
    void aRefreshThatOutlastsTheShutdownEndsQuietly() throws InterruptedException {
        List<Throwable> uncaught = new CopyOnWriteArrayList<>();
        CompletableFuture<Thread> refreshing = new CompletableFuture<>();
        bean("source", TokenSource.class, previous -> {
            Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> uncaught.add(failure));
            refreshing.complete(Thread.currentThread());
            return new CompletableFuture<Token>().get();
        });
        CompletableFuture<?> call =
                client(okServer(), "auth.token-source=source").get("/").sendAsync();
        Thread helper = refreshing.join();

        context.close();
        helper.join();

        assertThat(failureOf(call)).isInstanceOf(CallCancelledException.class);
        assertThat(uncaught).isEmpty();
    }

    record SignOff(CurfewClient api) implements SmartLifecycle {
        @Override
        public int getPhase() {
            return -1000; // late
        }

        @Override
        public void start() {}

        @Override
        public void stop() {
            api.post("/off").send();
        }

        @Override
        public boolean isRunning() {
            return true;
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anApplicationThatStopsOrPausesKeepsNoConnectionAndCanGoOn(boolean pause) {
        Server server = okServer();
        Server issuer = server(request -> request.json("{\"access_token\":\"t\"}"));
        register(SignOff.class);
        CurfewClient api = client(
                server,
                "pool.idle-timeout=1h",
                "auth.oauth2.token-url=" + issuer.url(),
                "auth.oauth2.client-id=id",
                "auth.oauth2.client-secret=secret");
        for (int round = 1; round <= 2; round++) {
            context.getBean(Tokens.class).clear("api");
            assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
            assertThat(List.of(server, issuer))
                    .extracting(Server::openConnections)
                    .containsOnly(1);

            if (pause) {
                context.pause();
            } else {
                context.stop();
            }

            assertThat(server.targets()).endsWith("/off");
            assertThat(api.stats().idle()).isZero();
            eventually(() -> assertThat(List.of(server, issuer))
                    .extracting(Server::openConnections)
                    .containsOnly(0));
            if (pause) {
                context.restart();
            } else {
                context.start();
            }
        }
    }

    @Test
    void aDestroyMethodStillFindsAConnectionInThePool() {
        Server server = okServer();
        register(Farewell.class);
        client(server).get("/").send();
        context.close();
        assertThat(server.targets()).containsExactly("/", "/bye");
        assertThat(server.connections()).isOne();
    }

    /** Stands for a pool or a key service, which is of no use once it is closed. */
    static final class Secrets implements AutoCloseable {
        private volatile boolean closed;

        String read() {
            Assert.state(!closed, "closed");
            return "secret";
        }

        @Override
        public void close() {
            closed = true;
        }
    }

    record Signer(Secrets secrets) implements Interceptor {
        @Override
        public RawResponse intercept(Request request, Chain chain) {
            return chain.proceed(request.withHeader("Authorization", "Bearer " + secrets.read()));
        }
    }

    @Component("source")
    record Source(Secrets secrets) implements TokenSource {
        @Override
        public Token fetch(Token previous) {
            return Token.of(secrets.read());
        }
    }

    private static List<String> seenBy(Server server) {
        return server.requests().stream()
                .map(request -> request.target() + " " + request.header("Authorization"))
                .toList();
    }

    // Spring destroys in reverse order of creation, so Secrets would go before Farewell.
    @Test
    void whatAnInterceptorNeedsOutlivesTheClient() {
        Server server = okServer();
        register(Farewell.class, Secrets.class, Signer.class);
        client(server);
        Secrets secrets = context.getBean(Secrets.class);
        context.close();
        assertThat(seenBy(server)).containsExactly("/bye Bearer secret");
        assertThat(secrets.closed).isTrue();
    }

    @Test
    void soDoesABeanThatNoCallHasNeededYet() {
        Server server = okServer();
        register(Farewell.class, Secrets.class, Source.class);
        client(server, "auth.token-source=source");
        context.close();
        assertThat(seenBy(server)).containsExactly("/bye Bearer secret");
    }

    record Auditor(Farewell farewell, Secrets secrets) implements Interceptor {
        @Override
        public RawResponse intercept(Request request, Chain chain) {
            return new Signer(secrets).intercept(request, chain);
        }
    }

    @Test
    void aBeanThatBothServesAndUsesAClientCanStillCallOut() {
        Server server = okServer();
        register(Farewell.class, Secrets.class, Auditor.class);
        client(server);
        context.close();
        assertThat(seenBy(server)).containsExactly("/bye Bearer secret");
    }
}
