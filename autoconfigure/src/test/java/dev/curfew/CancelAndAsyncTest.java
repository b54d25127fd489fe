package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;

class CancelAndAsyncTest extends Rig {

    @Test
    void aCancelledSignalSendsNothing() {
        Server server = okServer();
        CancelSignal signal = new CancelSignal();
        signal.cancel("left the page");
        Call call = client(server).post("/").cancelOn(signal);
        assertThat(failure(CallCancelledException.class, call).reason()).isEqualTo("left the page");
        assertThat(failureOf(call.sendAsync())).isInstanceOf(CallCancelledException.class);
        assertThat(server.connections()).isZero();
    }

    @Test
    void aLongLivedSignalKeepsNoFinishedCall() {
        CancelSignal signal = new CancelSignal();

        CurfewClient api = client(okServer());
        Object[] held = {new Object()};
        WeakReference<Object> sent = new WeakReference<>(held[0]);
        api.get("/").cancelOn(signal).attribute("a", held[0]).send();
        held[0] = null;
        eventually(() -> {
            System.gc();
            assertThat(sent.get()).isNull();
        });
        assertThat(signal.isCancelled()).isFalse();
    }

    @Test
    void cancellingAFutureClosesItsSocket() {
        Server server = server(Conversation::hang);
        CurfewClient api = client(server);
        CompletableFuture<Book> future = api.get("/").fetchAsync(Book.class);
        eventually(() -> assertThat(server.count()).isOne());
        future.cancel(false);
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertAllGivenBack(api);
    }

    @Test
    void cancelAllReachesOneClientOrAllAndLaterCallsWork() {
        Server server = server(request -> {
            if (request.target().equals("/hang")) {
                request.hang();
            }
            request.json(BOOK);
        });
        CurfewClients clients =
                start("curfew.defaults.base-url=" + server.url(), "curfew.clients.a=", "curfew.clients.b=");
        CompletableFuture<?> derived =
                clients.get("a").derive(it -> {}).get("/hang").sendAsync();
        CompletableFuture<?> other = clients.get("b").get("/hang").sendAsync();
        eventually(() -> assertThat(server.count()).isEqualTo(2));
        clients.get("a").cancelAll("one");
        assertThat(failureOf(derived)).hasMessageContaining("cancelled: one");
        assertThat(other).isNotDone();
        clients.cancelAll("all");
        assertThat(failureOf(other)).hasMessageContaining("cancelled: all");
        assertThat(clients.get("a").get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void theDeadlineIncludesQueueingAndCallbacksStayOffTheTimer() {
        List<Runnable> queued = new ArrayList<>();
        bean("mine", Executor.class, queued::add);
        properties("curfew.async.executor=mine");
        Server server = okServer();
        CompletableFuture<Response<Void>> future =
                client(server).get("/").timeout(ofMillis(500)).sendAsync();
        String thread = future.handle(
                        (response, failure) -> Thread.currentThread().getName())
                .join();
        assertThat(thread).doesNotContain("timer");
        assertThat(((CallTimeoutException) failureOf(future)).phase()).isEqualTo(Phase.QUEUED);
        queued.forEach(Runnable::run);
        assertThat(server.connections()).isZero();
    }

    @Test
    void aRefusingExecutorRejectsTheCall() {
        bean("mine", Executor.class, task -> {
            throw new RejectedExecutionException();
        });
        properties("curfew.async.executor=mine");
        CurfewClient api = client(okServer());
        assertThat(failureOf(api.get("/").sendAsync()))
                .isInstanceOf(CallRejectedException.class)
                .hasMessageContaining("curfew.async.executor");
        assertAllGivenBack(api);
    }

    @Test
    void aFutureFailsOnTimeWhileAnInterceptorIsStuck() {
        CountDownLatch stuck = new CountDownLatch(1);
        CurfewClient api = client(okServer(), "call-timeout=500ms");
        api.intercept((request, chain) -> {
            awaitLatch(stuck);
            return chain.proceed(request);
        });
        assertThat(api.get("/").sendAsync())
                .failsWithin(ofSeconds(5))
                .withThrowableThat()
                .withCauseInstanceOf(CallTimeoutException.class);
        stuck.countDown();
    }

    @Test
    void eachCallHasAVirtualThreadOfItsOwn() {
        Set<Thread> threads = ConcurrentHashMap.newKeySet();
        CountDownLatch all = new CountDownLatch(20);
        CurfewClient api = client(okServer());
        api.intercept((request, chain) -> {
            threads.add(Thread.currentThread());
            all.countDown();
            awaitLatch(all);
            return chain.proceed(request);
        });
        assertThat(Calls.all(Stream.generate(() -> api.get("/").fetchAsync(Book.class))
                                .limit(20)
                                .toList())
                        .join())
                .hasSize(20)
                .containsOnly(DUNE);
        assertThat(threads).hasSize(20).allMatch(Thread::isVirtual);
    }

    @Test
    void theMdcFollowsACallAndIsNotLeftBehind() {
        asyncThreads(1);
        Server server = server(request -> request.reply(request.number() == 1 ? 503 : 200, ""));
        CurfewClient api = client(server, "retry.max-retries=1", "retry.backoff=1ms");
        api.intercept(Interceptor.perAttempt(
                (request, chain) -> chain.proceed(request.withHeader("X-User", MDC.get("user")))));
        try (MDC.MDCCloseable user = MDC.putCloseable("user", "u1")) {
            api.get("/").sendAsync().join();
        }
        api.get("/").sendAsync().join();
        assertThat(server.requests())
                .extracting(request -> request.header("X-User"))
                .containsExactly("u1", "u1", null);
    }

    @Test
    void theFirstFailureCancelsTheRest() {
        CountDownLatch hanging = new CountDownLatch(1);
        Server server = server(request -> {
            if (request.target().equals("/hang")) {
                hanging.countDown();
                request.hang();
            }
            awaitLatch(hanging);
            request.reply(500, "", "Connection: close");
        });
        CurfewClient api = client(server);
        CompletableFuture<Book> slow = api.get("/hang").fetchAsync(Book.class);
        assertThat(failureOf(Calls.all(slow, api.get("/fail").sendAsync()))).isInstanceOf(StatusException.class);
        assertThat(slow).isCancelled();
        eventually(() -> assertThat(server.openConnections()).isZero());
    }

    @Test
    void cancellingAllCancelsEach() {
        Server silent = server(Conversation::hang);
        CurfewClient api = client(silent);
        CompletableFuture<Void> all =
                Calls.all(api.get("/").sendAsync(), api.get("/").sendAsync());
        eventually(() -> assertThat(silent.count()).isEqualTo(2));
        all.cancel(false);
        eventually(() -> assertThat(silent.openConnections()).isZero());
    }
}
