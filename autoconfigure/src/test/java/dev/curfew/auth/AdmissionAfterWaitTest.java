package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.isInMethod;
import static dev.curfew.support.Waits.onThread;
import static dev.curfew.support.Waits.pause;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CallRejectedException;
import dev.curfew.CallRejectedException.Reason;
import dev.curfew.CurfewClient;
import dev.curfew.Interceptor;
import dev.curfew.StatusException;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The rate limit and the breaker hold for a call that has waited since they let it through. */
class AdmissionAfterWaitTest extends SourceRig {

    private final CountDownLatch release = new CountDownLatch(1);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void callsThatWaitedForASlowRefreshLeaveAtTheRateLimit(boolean revoked) {
        AtomicLong refreshed = new AtomicLong();
        source = previous -> {
            pause(2000);
            refreshed.set(System.nanoTime());
            return Token.of("t1");
        };
        CurfewClient api = client(api(), "rate-limit.permits=2", "rate-limit.period=300ms", "call-timeout=30s");
        if (revoked) {
            context.getBean(Tokens.class).set("api", Token.of("t0"));
        }

        assertThat(inParallel(8, i -> api.get("/").fetch(String.class))).containsOnly("Bearer t1");

        // Eight permits are those of four periods, so two whole periods lie between the first and the last.
        assertThat(Duration.ofNanos(System.nanoTime() - refreshed.get())).isGreaterThan(Duration.ofMillis(600));
    }

    @Test
    void aReplayWithinThePeriodKeepsItsPermit() {
        valid = "Bearer t2";
        CurfewClient api = client(api(), "rate-limit.permits=1", "rate-limit.period=1h");
        assertThat(api.get("/").send().attempts()).isEqualTo(2);
        assertThat(failure(CallRejectedException.class, api.get("/")).reason()).isEqualTo(Reason.RATE_LIMITED);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aCircuitThatOpensRefusesTheCallsThatWaitForAToken(boolean revoked) {
        Server server = failingOnRequest();
        CurfewClient api = guarded(server, "1h");
        if (revoked) {
            context.getBean(Tokens.class).set("api", Token.of("t0"));
        }
        CompletableFuture<?> waiting = openCircuitBehindAWaitingCall(api);
        int sent = server.count();

        release.countDown();

        assertCircuitRefused(waiting);
        assertThat(server.count()).isEqualTo(sent);
        assertAllGivenBack(api);
    }

    @Test
    void aCallThatWaitedUntilTheCircuitIsHalfOpenIsATrial() {
        CurfewClient api = guarded(failingOnRequest(), "100ms");
        CompletableFuture<?> waiting = openCircuitBehindAWaitingCall(api);
        pause(300);

        release.countDown();
        waiting.join();

        // Only a closed circuit lets two calls through at once.
        CountDownLatch both = new CountDownLatch(2);
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            both.countDown();
            awaitLatch(both);
            return chain.proceed(request);
        }));
        assertThat(inParallel(2, i -> api.get("/").send().status())).containsOnly(200);
    }

    @Test
    void aCircuitThatOpensRefusesTheCallsThatWaitForAPermit() {
        closing(release::countDown);
        Server server = server(request -> {
            awaitLatch(release);
            request.reply(500, "");
        });
        CurfewClient api = client(
                server,
                "auth.enabled=false",
                "circuit-breaker.minimum-number-of-calls=1",
                "circuit-breaker.wait-duration-in-open-state=1h",
                "rate-limit.permits=1",
                "rate-limit.period=500ms");
        for (int i = 0; i < 6; i++) {
            var _ = api.get("/early").sendAsync();
        }
        eventually(() -> assertThat(server.count()).isPositive());
        CompletableFuture<Thread> caller = new CompletableFuture<>();
        CompletableFuture<?> last = onThread(() -> {
            caller.complete(Thread.currentThread());
            return api.get("/last").send();
        });
        eventually(() -> assertThat(isInMethod(caller.join(), "awaitPermit")).isTrue());

        release.countDown();

        assertCircuitRefused(last);
        assertThat(server.targets()).containsOnly("/early");
    }

    private Server failingOnRequest() {
        return server(request -> request.reply(
                request.target().equals("/fail") ? 500 : valid.equals(request.header("Authorization")) ? 200 : 401,
                ""));
    }

    private CurfewClient guarded(Server server, String wait) {
        return client(
                server,
                "circuit-breaker.minimum-number-of-calls=1",
                "circuit-breaker.permitted-calls-in-half-open-state=1",
                "circuit-breaker.wait-duration-in-open-state=" + wait);
    }

    private CompletableFuture<?> openCircuitBehindAWaitingCall(CurfewClient api) {
        closing(release::countDown);
        source = previous -> {
            awaitLatch(release);
            return Token.of("t1");
        };
        CompletableFuture<?> waiting = api.get("/").sendAsync();
        eventually(() -> assertThat(fetches).hasValue(1));
        failure(StatusException.class, api.get("/fail").skipAuth());
        return waiting;
    }

    private static void assertCircuitRefused(CompletableFuture<?> call) {
        assertThat(failureOf(call))
                .isInstanceOfSatisfying(
                        CallRejectedException.class,
                        refusal -> assertThat(refusal.reason()).isEqualTo(Reason.CIRCUIT_OPEN));
    }
}
