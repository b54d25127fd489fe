package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static java.time.Duration.ofMillis;
import static java.util.Objects.requireNonNullElse;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PoolTest extends Rig {

    @Test
    void unreadBodiesAndThrowingInterceptorsHoldNoConnection() {
        CurfewClient api = client(
                server(request -> request.reply(200, new byte[200_000])), "pool.max-connections=2", "call-timeout=10s");
        assertThat(inParallel(20, i -> api.get("/").send().status())).containsOnly(200);
        assertThat(api.stats().leased()).isZero();
        api.intercept((request, chain) -> {
            throw new IllegalStateException("after " + chain.proceed(request).status());
        });
        assertThat(inParallel(
                        20,
                        i -> failure(IllegalStateException.class, api.get("/")).getMessage()))
                .containsOnly("after 200");
        assertThat(api.stats().leased()).isZero();
    }

    @Test
    void aSmallUnreadBodyDoesNotCostTheConnection() {
        Server server = server(
                request -> request.write("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n"));
        CurfewClient api = client(server);
        IntStream.range(0, 20).forEach(i -> api.get("/").send());
        assertThat(server.connections()).isLessThan(5);
    }

    @Test
    void interruptsAndCancelsLoseNoSlot() {
        CurfewClient api = client(okServer().withoutRecording(), "pool.max-connections=1");
        ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
        closing(clock::shutdownNow);
        inParallel(8, thread -> {
            Random random = new Random(thread);
            Thread caller = Thread.currentThread();
            for (int i = 0; i < 250; i++) {
                CancelSignal signal = new CancelSignal();
                Future<?> strike = clock.schedule(
                        random.nextBoolean() ? caller::interrupt : (Runnable) () -> signal.cancel("now"),
                        random.nextInt(5000),
                        TimeUnit.MICROSECONDS);
                Throwable failure =
                        catchThrowable(() -> api.get("/").cancelOn(signal).fetch(Book.class));
                assertThat(failure == null || failure instanceof CallCancelledException)
                        .as("%s", failure)
                        .isTrue();
                while (!strike.isDone()) {
                    LockSupport.parkNanos(100_000);
                }
                Thread.interrupted();
            }
            return null;
        });
        assertAllGivenBack(api);
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aConnectionClosedWhileIdleFailsNoPostAndRepeatsNone(boolean tls) throws IOException {
        Server server = listen(tls).serve(request -> request.json(BOOK));
        CurfewClient api = client(server, "ssl.bundle=" + (tls ? "test" : ""));
        for (Call call : List.of(api.get("/"), api.post("/").body(DUNE), api.get("/"))) {
            call.send();
            server.dropConnections();
            eventually(() -> assertThat(server.openConnections()).isZero());
        }
        assertThat(server.requests()).extracting(Conversation::method).containsExactly("GET", "POST", "GET");
    }

    @Test
    void aPostThatMeetsACloseIsNotRepeatedButAGetIs() {
        Server server = server(request -> {
            if (request.number() % 2 == 0) {
                request.body();
                request.socket().close();
            }
            request.json(BOOK);
        });
        CurfewClient api = client(server, "retry.max-retries=3");
        api.get("/1").send();
        assertThat(failure(NetworkException.class, api.post("/2").body(DUNE)))
                .hasMessageContainingAll("may have acted", "pool.idle-timeout", "Connection: close");
        api.get("/3").send();
        assertThat(api.get("/4").retries(0).fetch(Book.class)).isEqualTo(DUNE);
        assertThat(server.targets()).containsExactly("/1", "/2", "/3", "/4", "/4");
    }

    @ParameterizedTest
    @CsvSource({"1, ''", "2, HTTP/1.1 2"})
    void thePoolIsNotBlamedForANewConnectionOrOneThatBeganToAnswer(int failing, String said) {
        CurfewClient api = client(server(request -> {
            if (request.number() == failing) {
                request.write(said);
                request.socket().close();
            }
            request.json(BOOK);
        }));
        for (int call = 1; call < failing; call++) {
            api.get("/").send();
        }
        assertThat(failure(NetworkException.class, api.post("/"))).hasMessageEndingWith("acted on the request.");
    }

    @Test
    void bytesBeyondAnAnswerNeverReachTheNextCaller() {
        CurfewClient api = client(server(request -> request.write("HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n"
                + request.number() + "HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nX")));
        assertThat(Stream.generate(() -> api.get("/").fetch(String.class)).limit(3))
                .containsExactly("1", "2", "3");
    }

    @ParameterizedTest
    @ValueSource(strings = {"pool.idle-timeout=200ms", "pool.time-to-live=200ms", "headers.X-Hint=timeout=1"})
    void idleAndAgedConnectionsAreRetired(String setting) {
        Server server = server(request ->
                request.reply(200, "", "Keep-Alive: " + requireNonNullElse(request.header("X-Hint"), "max=9")));
        CurfewClient api = client(server, setting);
        api.get("/").send();
        eventually(
                () -> assertThat(server.openConnections() + api.stats().idle()).isZero());
    }

    @Test
    void anErrorInUserCodeDoesNotKillThePool() {
        CurfewClient api = client(okServer(), "pool.max-connections=1");
        failure(StackOverflowError.class, api.post("/").body(DUNE).onUploadProgress(progress -> {
            throw new StackOverflowError();
        }));
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void underMixedFaultsNothingLeaksAndNobodyGetsAnothersAnswer() {
        Server server = server(request -> {
                    switch (request.header("X-Fault")) {
                        case "0" -> request.reset();
                        case "1" -> request.hang();
                        case "2" -> request.endless(200, 5);
                        case "3" -> request.reply(200, request.target().repeat(5000));
                        default -> request.reply(200, request.target());
                    }
                })
                .withoutRecording();
        CurfewClient api = client(server, "pool.max-connections=3");
        api.intercept((request, chain) -> {
            RawResponse response = chain.proceed(request);
            if (request.attributes().containsKey("throw")) {
                throw new ArithmeticException();
            }
            return response;
        });
        List<Integer> successes = inParallel(8, thread -> {
            Random random = new Random(42 + thread);
            int good = 0;
            for (int i = 0; i < 200; i++) {
                String id = "/" + thread + "-" + i + ";";
                Call call = api.get(id)
                        .header("X-Fault", "" + random.nextInt(12))
                        .timeout(ofMillis(1 + random.nextInt(60)));
                good += sendSomehow(random.nextInt(10) == 0 ? call.attribute("throw", true) : call, random)
                        .map(body -> {
                            assertThat(body.replace(id, ""))
                                    .as("the answer to " + id)
                                    .isEmpty();
                            return 1;
                        })
                        .orElse(0);
            }
            return good;
        });
        assertThat(successes).allMatch(good -> good > 0);
        assertAllGivenBack(api);
    }

    private static Optional<String> sendSomehow(Call call, Random random) {
        CancelSignal signal = new CancelSignal();
        Thread caller = Thread.currentThread();
        int how = random.nextInt(6);
        CompletableFuture<Void> strike = how > 1
                ? CompletableFuture.completedFuture(null)
                : CompletableFuture.runAsync(
                        how == 0 ? caller::interrupt : () -> signal.cancel("now"),
                        CompletableFuture.delayedExecutor(random.nextInt(3), MILLISECONDS));
        try {
            return Optional.of(
                    how == 2
                            ? call.fetchAsync(String.class).join()
                            : call.cancelOn(signal).fetch(String.class));
        } catch (RuntimeException e) {
            assertThat(e instanceof CompletionException ? e.getCause() : e)
                    .isInstanceOfAny(
                            CallTimeoutException.class,
                            CallCancelledException.class,
                            NetworkException.class,
                            ArithmeticException.class);
            return Optional.empty();
        } finally {
            strike.join();
            Thread.interrupted();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aGetIsNotRepeatedIfItsConnectionWasNewOrItsAnswerHadBegun(boolean reused) {
        Server server = server(request -> {
            if (request.target().equals("/warm")) {
                request.json(BOOK);
            } else {
                request.write(reused ? "HTTP/1.1 200 OK\r\nContent-Len" : "");
                request.socket().close();
            }
        });
        CurfewClient api = client(server);
        if (reused) {
            api.get("/warm").fetch(Book.class);
        }
        failure(NetworkException.class, api.get("/lost"));
        assertThat(server.targets()).containsOnlyOnce("/lost");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStreamFreesItsConnectionWhenItIsClosedOrReadToItsLength(boolean whole) throws IOException {
        CurfewClient api = client(server(request -> request.reply(200, new byte[300_000])));
        try (InputStream body = api.get("/").stream().body()) {
            if (whole) {
                assertThat(body.readNBytes(new byte[300_000], 0, 300_000)).isEqualTo(300_000);
            } else {
                body.close();
            }
            assertThat(List.of(api.stats().leased(), api.stats().idle())).containsExactly(0, whole ? 1 : 0);
        }
    }
}
