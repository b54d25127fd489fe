package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.isInMethod;
import static dev.curfew.support.Waits.onThread;
import static dev.curfew.support.Waits.pause;
import static java.time.Duration.ofMillis;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.CallRejectedException.Reason;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class RateLimitTest extends Rig {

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

    @Test
    void maxWaitRefusesACallWhoseDeadlineWouldAllowTheWait() {
        CurfewClient api = client(
                okServer(),
                "rate-limit.permits=1",
                "rate-limit.period=1h",
                "rate-limit.max-wait=1s",
                "call-timeout=2h");
        api.get("/").send();
        assertThat(failure(CallRejectedException.class, api.get("/")).reason()).isEqualTo(Reason.RATE_LIMITED);
    }

    @Test
    void thePermitsOfCancelledCallsGoToLaterOnesAndNoFaster() {
        Server server = okServer();
        CurfewClient api = client(server, "rate-limit.permits=1", "rate-limit.period=500ms", "call-timeout=10s");
        long start = System.nanoTime();
        queueAndCancel(api, 30);
        inParallel(5, i -> api.get("/later").send());
        assertThat(server.targets()).filteredOn("/later"::equals).hasSize(5);
        long periodsBegun = Duration.ofNanos(System.nanoTime() - start).toMillis() / 500 + 2;
        assertThat((long) server.count()).isLessThanOrEqualTo(periodsBegun);
    }

    @Test
    void aPermitThatWasGivenUpLapsesWithItsPeriod() {
        CurfewClient api = client(okServer(), "rate-limit.permits=1", "rate-limit.period=300ms");
        queueAndCancel(api, 5);
        pause(1800);
        long start = System.nanoTime();
        inParallel(4, i -> api.get("/").send());
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(ofMillis(590));
    }

    /** Cancels the calls once each has its place in the queue, or its answer. */
    private void queueAndCancel(CurfewClient api, int calls) {
        for (int i = 0; i < calls; i++) {
            CompletableFuture<Thread> caller = new CompletableFuture<>();
            CompletableFuture<?> call = onThread(() -> {
                caller.complete(Thread.currentThread());
                return api.get("/queued").timeout(Duration.ZERO).send();
            });
            eventually(() -> assertThat(call.isDone() || isInMethod(caller.join(), "awaitPermit"))
                    .isTrue());
        }
        api.cancelAll("enough");
        assertAllGivenBack(api);
    }
}
