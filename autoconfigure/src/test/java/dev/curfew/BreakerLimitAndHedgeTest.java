package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.inParallel;
import static java.time.Duration.ofMillis;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.CallRejectedException.Reason;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BreakerLimitAndHedgeTest extends Rig {

    private Server obedient() {
        return server(request -> {
            if (request.target().equals("/hang")) {
                request.hang();
            }
            request.reply(Integer.parseInt(request.target().substring(1)), "");
        });
    }

    @Test
    void theCircuitOpensAndClosesAgain() {
        Server server = obedient();
        CurfewClient api = client(
                server,
                "circuit-breaker.minimum-number-of-calls=2",
                "circuit-breaker.wait-duration-in-open-state=1s",
                "circuit-breaker.failure-rate-threshold=100");
        failure(StatusException.class, api.get("/500"));
        timeoutOf(api.get("/hang").timeout(ofMillis(300)));
        assertThat(failure(CallRejectedException.class, api.get("/200").retries(3))
                        .reason())
                .isEqualTo(Reason.CIRCUIT_OPEN);
        assertThat(server.count()).isEqualTo(2);
        eventually(() -> assertThatCode(() -> api.get("/200").send()).doesNotThrowAnyException());
        assertThat(Stream.generate(() -> api.get("/200").send().status()).limit(10))
                .containsOnly(200);
    }

    @Test
    void cancellationsSpentDeadlinesAndOrdinary4xxDoNotTripIt() {
        Server server = obedient();
        CurfewClient api =
                client(server, "circuit-breaker.minimum-number-of-calls=1", "circuit-breaker.failure-rate-threshold=1");
        CompletableFuture<?> cancelled = api.get("/hang").sendAsync();
        eventually(() -> assertThat(server.count()).isOne());
        api.cancelAll("enough");
        assertThat(failureOf(cancelled)).isInstanceOf(CallCancelledException.class);
        try (Deadline little = Deadline.within(ofMillis(50))) {
            timeoutOf(api.get("/hang"));
        }
        failure(StatusException.class, api.get("/404"));
        assertThat(api.get("/200").send().status()).isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({"/revalidated, false, false", "/revalidated, true, false", "/fresh, false, true"})
    void aRevalidationCountsAsASuccessAndAHitNotAtAll(String path, boolean coalesce, boolean opens) {
        CurfewClient api = client(
                server(request -> {
                    switch (request.target()) {
                        case "/revalidated" -> request.replyUnlessKnown("same");
                        case "/fresh" -> request.reply(200, "same", "Cache-Control: max-age=600");
                        default -> request.reply(503, "");
                    }
                }),
                "cache.enabled=true",
                "coalesce=" + coalesce,
                "circuit-breaker.minimum-number-of-calls=3");
        api.intercept(Interceptor.perAttempt((request, chain) -> chain.proceed(request))); // puts coalescing inside
        for (int i = 0; i < 5; i++) {
            assertThat(api.get(path).send(String.class).fromCache()).isEqualTo(i > 0);
        }
        failure(StatusException.class, api.get("/down"));
        failure(StatusException.class, api.get("/down"));
        assertThat(catchThrowable(api.get("/down")::send))
                .isInstanceOf(opens ? CallRejectedException.class : StatusException.class);
    }

    @Test
    void aPermitIsAwaitedOnlyWhileTheDeadlineAllows() {
        Server server = okServer();
        CurfewClient slow = client(server, "rate-limit.permits=1", "rate-limit.period=1h");
        slow.get("/").send();
        assertThat(failure(CallRejectedException.class, slow.get("/")).reason()).isEqualTo(Reason.RATE_LIMITED);
        CompletableFuture<?> waiting = slow.get("/").timeout(Duration.ZERO).sendAsync();
        assertThat(catchThrowable(() -> waiting.get(200, MILLISECONDS))).isInstanceOf(TimeoutException.class);
        slow.cancelAll("enough");
        assertThat(failureOf(waiting)).isInstanceOf(CallCancelledException.class);
        assertThat(server.count()).isOne();

        CurfewClient brisk = client(server, "rate-limit.permits=2", "rate-limit.period=200ms");
        long start = System.nanoTime();
        inParallel(8, i -> brisk.get("/").send());
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(ofMillis(390));
    }

    @Test
    void rejectedCallsSpendNoPermit() {
        CurfewClient api =
                client(okServer(), "rate-limit.permits=1", "rate-limit.period=2s", "rate-limit.max-wait=10s");
        assertThat(IntStream.range(0, 50)
                        .mapToObj(i -> catchThrowable(
                                () -> api.get("/").timeout(ofMillis(20)).send())))
                .hasAtLeastOneElementOfType(CallRejectedException.class);
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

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
}
