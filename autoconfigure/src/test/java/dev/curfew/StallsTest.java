package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.onThread;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Certificates;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Stall;
import dev.curfew.support.Trap;
import dev.curfew.support.Zeros;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Every stall, ended in every way. Without the feature under test each would last ten seconds or more. */
class StallsTest extends Rig {

    private static final Duration MARGIN = ofSeconds(3);

    private Trap trap;
    private CurfewClient api;
    private final CancelSignal occupant = new CancelSignal();

    private Call stuck(Stall stall) throws IOException {
        trap = closing(new Trap(stall));
        bean("resolver", HostResolver.class, trap::resolve);
        properties(Certificates.trustingServer());
        api = client(
                trap.url(),
                "ssl.bundle=test",
                "pool.max-connections=1",
                "max-redirects=100",
                "retry.max-retries=" + (stall == Stall.LONG_RETRY_AFTER ? 1 : 0),
                "proxy.url="
                        + (stall == Stall.DRIPPING_PROXY_TUNNEL ? trap.server().url() : ""));
        if (stall == Stall.POOL) {
            assertThat(api.get("/").cancelOn(occupant).sendAsync()).isNotDone();
            trap.awaitCall();
        }
        return stall.isUpload() ? api.put("/").body(new Zeros(Trap.UPLOAD_BYTES)) : api.get("/");
    }

    private void assertNothingIsLeft(Stall stall) {
        occupant.cancel("done");
        assertAllGivenBack(api);
        trap.release();
        // A call that ends between two redirects has already given a sound connection back to the pool.
        assertThat(api.stats().idle())
                .as("connections pooled after %s", stall)
                .isLessThanOrEqualTo(stall == Stall.SLOW_REDIRECTS ? 1 : 0);
        eventually(() -> assertThat(trap.server().openConnections())
                .as("sockets still open after %s", stall)
                .isEqualTo(api.stats().idle()));
        if (stall.isUpload()) {
            assertThat(trap.server().requests()).noneMatch(Conversation::isWhole);
        }
    }

    private void assertTimesOut(Stall stall, Function<Call, Throwable> send) throws IOException {
        // The answer that asks for the wait must come in time, on a busy machine too.
        Call call = stuck(stall).timeout(stall == Stall.LONG_RETRY_AFTER ? ofSeconds(10) : ofMillis(500));
        long start = System.nanoTime();
        Throwable failure = send.apply(call);
        Duration took = Duration.ofNanos(System.nanoTime() - start);
        if (stall == Stall.LONG_RETRY_AFTER) {
            assertThat(failure).as("a wait that cannot fit is not begun").isInstanceOf(StatusException.class);
            assertThat(took).isLessThan(MARGIN);
        } else {
            assertThat(failure).isInstanceOfSatisfying(CallTimeoutException.class, timeout -> {
                assertThat(timeout.limit()).isEqualTo(Limit.CALL);
                // On a busy machine the time may run out before the stall is reached, but never after it.
                assertThat(timeout.phase()).isLessThanOrEqualTo(stall.phase());
            });
            assertThat(took).isBetween(ofMillis(499), MARGIN);
        }
        assertNothingIsLeft(stall);
    }

    @ParameterizedTest
    @EnumSource
    void aCallTimesOut(Stall stall) throws IOException {
        assertTimesOut(stall, call -> catchThrowable(() -> call.fetch(String.class)));
    }

    @ParameterizedTest
    @EnumSource
    void anAsyncCallTimesOut(Stall stall) throws IOException {
        assertTimesOut(stall, call -> failureOf(call.fetchAsync(String.class)));
    }

    @ParameterizedTest
    @EnumSource
    void aSignalCancels(Stall stall) throws IOException {
        CancelSignal signal = new CancelSignal();
        Call call = stuck(stall).cancelOn(signal);
        assertCancelled(stall, onThread(() -> call.fetch(String.class)), () -> signal.cancel("enough"));
    }

    @ParameterizedTest
    @EnumSource
    void anInterruptCancelsAndItsFlagStays(Stall stall) throws IOException {
        assertInterruptCancels(stall, Thread::new);
    }

    @ParameterizedTest
    @EnumSource
    void anInterruptCancelsOnAVirtualThread(Stall stall) throws IOException {
        assertInterruptCancels(stall, Thread.ofVirtual().factory());
    }

    private void assertInterruptCancels(Stall stall, ThreadFactory threads) throws IOException {
        Call call = stuck(stall);
        CompletableFuture<String> result = new CompletableFuture<>();
        Thread caller = threads.newThread(() -> {
            Throwable failure = catchThrowable(() -> call.fetch(String.class));
            result.completeExceptionally(
                    Thread.currentThread().isInterrupted() ? failure : new AssertionError("the flag was cleared"));
        });
        caller.start();
        assertCancelled(stall, result, caller::interrupt);
    }

    private void assertCancelled(Stall stall, CompletableFuture<String> result, Runnable cancel) {
        trap.awaitCall();
        assertThat(catchThrowable(() -> result.get(100, MILLISECONDS)))
                .as("the call is stuck")
                .isInstanceOf(TimeoutException.class);
        cancel.run();
        assertThat(result).failsWithin(MARGIN).withThrowableThat().withCauseInstanceOf(CallCancelledException.class);
        assertNothingIsLeft(stall);
    }

    @ParameterizedTest
    @EnumSource(
            names = {"LOOKUP", "CONNECT", "POOL", "SILENT_HANDSHAKE", "UNREAD_UPLOAD", "SILENT_SERVER", "DRIPPING_BODY"
            })
    void theFailureNamesThePhaseAndTheMend(Stall stall) throws IOException {
        CallTimeoutException timeout = timeoutOf(stuck(stall).timeout(ofSeconds(1)));
        assertThat(timeout.phase()).isEqualTo(stall.phase());
        assertThat(timeout.timings().get(stall.phase())).isGreaterThan(ofMillis(100));
        assertThat(timeout.getMessage())
                .contains("call-timeout of 1000 ms", "curfew.clients.api.call-timeout")
                .containsIgnoringCase("phase " + stall.phase());
    }

    @Test
    void nothingIsSentWhenALateLookupEnds() throws IOException {
        timeoutOf(stuck(Stall.LOOKUP).timeout(ofMillis(200)));
        trap.release();
        timeoutOf(api.get("/later").timeout(ofSeconds(1)));
        assertThat(trap.server().targets()).containsExactly("/later");
        assertThat(trap.server().connections()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"401, 0", "401, 100", "302, 0", "302, 100", "503, 0", "503, 100"})
    void anEndlessBodyOnADiscardedResponseDelaysNothing(int status, int everyMillis) {
        AtomicInteger tokens = new AtomicInteger();
        bean("source", TokenSource.class, previous -> Token.of("t" + tokens.incrementAndGet()));
        Server server = server(request -> {
            if (request.number() % 2 == 1) {
                request.endless(status, everyMillis, "Location: /next");
            }
            request.json(BOOK);
        });
        api = client(
                server,
                "auth.token-source=source",
                "retry.max-retries=1",
                "retry.backoff=1ms",
                "pool.max-connections=1",
                "call-timeout=5s");
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(api.get("/").fetchAsync(Book.class).join()).isEqualTo(DUNE);
        eventually(() -> assertThat(server.openConnections()).isOne());
        assertAllGivenBack(api);
    }

    @Test
    void aTokenEndpointThatHangsHoldsNoCaller() {
        Server identity = server(Conversation::hang);
        api = client(
                okServer(),
                "auth.oauth2.token-url=" + identity.url(),
                "auth.oauth2.client-id=a",
                "auth.refresh.timeout=3s");
        assertThat(timeoutOf(api.get("/").timeout(ofMillis(500))).phase()).isEqualTo(Phase.TOKEN);
        assertThat(failureOf(api.get("/").timeout(ofMillis(100)).sendAsync())).isInstanceOf(CallTimeoutException.class);
        CompletableFuture<Response<Void>> cancelled = api.get("/").sendAsync();
        api.cancelAll("enough");
        assertThat(failureOf(cancelled)).isInstanceOf(CallCancelledException.class);
        assertThat(failure(TokenRefreshException.class, api.get("/"))).hasMessageContaining("ran out");
        eventually(() -> assertThat(identity.openConnections()).isZero());
        assertAllGivenBack(api);
    }
}
