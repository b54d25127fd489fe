package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.CallRejectedException.Reason;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Trap;
import dev.curfew.support.Zeros;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.util.Assert;

class BreakerTest extends Rig {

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

    @ParameterizedTest
    @CsvSource({"408, true", "429, true", "501, true", "400, false", "401, false", "409, false"})
    void theStatusesThatBlameTheServerTripIt(int status, boolean opens) {
        CurfewClient api = client(obedient(), "circuit-breaker.minimum-number-of-calls=1");
        failure(StatusException.class, api.get("/" + status));
        assertThat(catchThrowable(api.get("/404")::send))
                .isInstanceOf(opens ? CallRejectedException.class : StatusException.class);
    }

    @Test
    void soDoesANetworkFailure() {
        CurfewClient api = client(server(Conversation::reset), "circuit-breaker.minimum-number-of-calls=1");
        failure(NetworkException.class, api.get("/"));
        assertThat(failure(CallRejectedException.class, api.get("/")).reason()).isEqualTo(Reason.CIRCUIT_OPEN);
    }

    @Test
    void aWaitForThePoolDoesNot() {
        Server server = obedient();
        CurfewClient api = client(server, "circuit-breaker.minimum-number-of-calls=1", "pool.max-connections=1");
        CompletableFuture<?> holder = api.get("/hang").sendAsync();
        eventually(() -> assertThat(server.count()).isOne());
        assertThat(timeoutOf(api.get("/200").timeout(ofMillis(300))).phase()).isEqualTo(Phase.POOL);
        holder.cancel(false);
        assertThat(api.get("/200").send().status()).isEqualTo(200);
    }

    @Test
    void aTrialCallThatProvesNothingLeavesItsPlaceToTheNext() {
        CurfewClient api = client(
                server(request -> request.reply(
                        request.target().equals("/down") ? 500 : 200, "ok", "Cache-Control: max-age=600")),
                "cache.enabled=true",
                "circuit-breaker.minimum-number-of-calls=2",
                "circuit-breaker.permitted-calls-in-half-open-state=1",
                "circuit-breaker.wait-duration-in-open-state=100ms");
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            Assert.state(!request.uri().getPath().equals("/mistake"), "the application's own");
            return chain.proceed(request);
        }));
        api.get("/kept").fetch(String.class);
        failure(StatusException.class, api.get("/down"));
        eventually(() -> assertThat(catchThrowable(api.get("/mistake")::send)).hasMessage("the application's own"));
        assertThat(api.get("/kept").send(String.class).fromCache()).isTrue();
        assertThat(api.get("/new").send(String.class).fromCache()).isFalse();
    }

    @Test
    void aBodyThatBreaksOffCountsAgainstTheServer() {
        CurfewClient api = client(
                server(request -> {
                    request.write("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{");
                    request.socket().close();
                }),
                "circuit-breaker.minimum-number-of-calls=1");
        failure(NetworkException.class, api.get("/"));
        assertThat(failure(CallRejectedException.class, api.get("/")).reason()).isEqualTo(Reason.CIRCUIT_OPEN);
    }

    @Test
    void aSharedExchangeCountsWhenItsLastCallerTimesOutButNotWhenADeadlineEnds() {
        Server server = obedient();
        CurfewClient api = client(server, "circuit-breaker.minimum-number-of-calls=1", "coalesce=true");
        try (Deadline little = Deadline.within(ofMillis(500))) {
            timeoutOf(api.get("/hang"));
        }
        assertAllGivenBack(api);
        assertThat(timeoutOf(api.get("/hang").timeout(ofMillis(500))).phase()).isEqualTo(Phase.WAITING);
        // The shared exchange ends on its own thread. A call that a Deadline ends is not counted, so it can ask.
        eventually(() -> {
            try (Deadline little = Deadline.within(ofMillis(100))) {
                assertThat(catchThrowable(() -> api.get("/hang").send())).isInstanceOf(CallRejectedException.class);
            }
        });
    }

    @Test
    void aServerThatDoesNotReadAnUploadTripsIt() {
        CountDownLatch over = new CountDownLatch(1);
        Server server = server(request -> awaitLatch(over));
        closing(over::countDown);
        CurfewClient api = client(server, "circuit-breaker.minimum-number-of-calls=1");
        assertThat(timeoutOf(api.post("/").body(new Zeros(Trap.UPLOAD_BYTES)).timeout(ofMillis(1500)))
                        .phase())
                .isEqualTo(Phase.SENDING);
        assertThat(failure(CallRejectedException.class, api.get("/")).reason()).isEqualTo(Reason.CIRCUIT_OPEN);
    }
}
