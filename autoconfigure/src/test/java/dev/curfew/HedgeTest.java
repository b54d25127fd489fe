package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.onThread;
import static dev.curfew.support.Waits.pause;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HedgeTest extends Rig {

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theFirstGoodAnswerWinsAndTheLosersSocketCloses(boolean hedgeWins) {
        CountDownLatch both = new CountDownLatch(2);
        Server server = server(request -> {
            both.countDown();
            awaitLatch(both);
            if (request.number() == (hedgeWins ? 1 : 2)) {
                request.endless(200, 50);
            }
            request.reply(200, "from " + request.number());
        });
        CurfewClient api = client(server, "hedge-after=200ms");
        Response<String> response = api.get("/").send(String.class);
        assertThat(List.of(response.body(), response.attempts())).containsExactly(hedgeWins ? "from 2" : "from 1", 2);
        eventually(() -> assertThat(server.openConnections()).isOne());
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aQuickFailureDoesNotBeatAGoodAnswer(int bad) {
        CountDownLatch both = new CountDownLatch(2);
        CountDownLatch failed = new CountDownLatch(1);
        CurfewClient api = client(
                server(request -> {
                    both.countDown();
                    awaitLatch(request.number() == bad ? both : failed);
                    request.reply(request.number() == bad ? 503 : 200, BOOK);
                    failed.countDown();
                }),
                "hedge-after=200ms");
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void hedgesAreForIdempotentCallsDrawOnTheBudgetAndEndWithTheDeadline() {
        Server server = server(Conversation::hang);
        CurfewClient api = client(
                server, "hedge-after=20ms", "call-timeout=400ms", "retry.budget-reserve=1", "retry.budget-ratio=0");
        timeoutOf(api.post("/post"));
        inParallel(6, i -> timeoutOf(api.get("/get")));
        assertThat(server.targets())
                .containsOnlyOnce("/post")
                .filteredOn("/get"::equals)
                .hasSize(7);
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertAllGivenBack(api);
    }

    @Test
    void aStreamIsNotSentTwice() {
        Server server = server(Conversation::hang);
        timeoutOf(client(server, "hedge-after=20ms", "call-timeout=500ms")
                .put("/")
                .body(new ByteArrayInputStream(new byte[1])));
        assertThat(server.connections()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"429, 200, 200", "501, 200, 200", "0, 200, 200", "503, 502, 503", "503, 0, 503", "0, 503, 0", "0, 0, 0"
    })
    void aFailedFirstAttemptWaitsForTheHedgeAndStandsIfThatFailsToo(int first, int hedge, int expected) {
        CountDownLatch both = new CountDownLatch(2);
        CountDownLatch firstIsBack = new CountDownLatch(1);
        CurfewClient api = client(
                server(request -> {
                    both.countDown();
                    boolean isFirst = request.header("X-First").equals("true");
                    awaitLatch(isFirst ? both : firstIsBack);
                    int status = isFirst ? first : hedge;
                    if (status == 0) {
                        request.reset();
                    }
                    request.reply(status, "status " + status);
                }),
                "hedge-after=200ms");
        Thread caller = Thread.currentThread();
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            try {
                return chain.proceed(request.withHeader(
                        "X-First", "" + Thread.currentThread().equals(caller)));
            } finally {
                firstIsBack.countDown();
            }
        }));
        Call call = api.get("/").acceptStatus(status -> true);
        if (expected == 0) {
            failure(NetworkException.class, call);
        } else {
            assertThat(call.fetch(String.class)).isEqualTo("status " + expected);
        }
        assertAllGivenBack(api);
    }

    @Test
    void aFailureDoesNotKeepTheOnlyConnectionFromTheHedge() {
        CountDownLatch hedgeWaits = new CountDownLatch(1);
        CurfewClient api = client(
                server(request -> {
                    awaitLatch(hedgeWaits);
                    request.reply(
                            request.number() == 1 ? 503 : 200, request.number() == 1 ? "x".repeat(200_000) : "good");
                }),
                "hedge-after=200ms",
                "pool.max-connections=1",
                "call-timeout=10s");
        CompletableFuture<String> call = onThread(() -> {
            try (InputStream body = api.get("/").stream().body()) {
                return new String(body.readAllBytes(), UTF_8);
            }
        });
        eventually(() -> assertThat(api.stats().pending()).isOne());
        hedgeWaits.countDown();
        assertThat(call.join()).isEqualTo("good");
    }

    @Test
    void theLosersSocketClosesWhileTheWinnerIsStillRead() throws IOException {
        CountDownLatch both = new CountDownLatch(2);
        Server server = server(request -> {
            both.countDown();
            awaitLatch(both);
            if (request.number() == 1) {
                request.endless(200, 50);
            }
            request.hang();
        });
        try (InputStream body =
                client(server, "hedge-after=200ms").get("/").stream().body()) {
            eventually(() -> assertThat(server.openConnections()).isOne());
            assertThat(body.read()).isEqualTo('x');
        }
    }

    @Test
    void aHedgeDoesNotJoinTheExchangeThatItRacesAndIsCounted() {
        MeterRegistry meters = new SimpleMeterRegistry();
        bean("meters", MeterRegistry.class, meters);
        CurfewClient api = client(
                server(request -> {
                    if (request.number() == 1) {
                        request.hang();
                    }
                    request.json(BOOK);
                }),
                "hedge-after=200ms",
                "coalesce=true",
                "call-timeout=10s");
        api.intercept(Interceptor.perAttempt((request, chain) -> chain.proceed(request))); // puts coalescing inside
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(meters.get("curfew.retries").tag("kind", "hedge").counter().count())
                .isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"rate-limit.permits=1", "auth.token-source=slow"})
    void aCallThatWaitsForAPermitOrATokenIsNotHedged(String queue) {
        MeterRegistry meters = new SimpleMeterRegistry();
        bean("meters", MeterRegistry.class, meters);
        bean("slow", TokenSource.class, previous -> {
            pause(3000);
            return Token.of("t");
        });
        properties("curfew.defaults.rate-limit.period=1h");
        CurfewClient api = client(okServer(), "hedge-after=500ms", "call-timeout=0", queue);
        api.post("/").skipAuth().send();
        CompletableFuture<?> waiting = api.get("/").sendAsync();
        assertThat(catchThrowable(() -> waiting.get(1200, MILLISECONDS))).isInstanceOf(TimeoutException.class);
        assertThat(meters.find("curfew.retries").counters()).isEmpty();
    }
}
