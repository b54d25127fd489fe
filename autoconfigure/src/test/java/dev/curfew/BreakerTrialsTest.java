package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.onThread;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which attempts decide what becomes of a circuit. */
class BreakerTrialsTest extends Rig {

    private final CountDownLatch late = new CountDownLatch(1);
    private final Server server = server(request -> {
        if (request.target().equals("/hang")) {
            request.hang();
        }
        if (request.target().endsWith("?late")) {
            awaitLatch(late);
        }
        request.reply(Integer.parseInt(request.target().substring(1, 4)), "");
    });

    private CurfewClient guarded(int minimum, int trials, int window) {
        closing(late::countDown);
        CurfewClient api = client(
                server,
                "circuit-breaker.minimum-number-of-calls=" + minimum,
                "circuit-breaker.permitted-calls-in-half-open-state=" + trials,
                "circuit-breaker.sliding-window-size=" + window,
                "circuit-breaker.wait-duration-in-open-state=1s");
        // 418 stands for an outcome that says nothing of the server.
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            RawResponse response = chain.proceed(request);
            if (response.status() == 418) {
                response.close();
                throw new IllegalStateException("the application's own");
            }
            return response;
        }));
        return api;
    }

    /** Returns when the server has the request, which takes until the circuit lets it through. */
    private CompletableFuture<?> begin(CurfewClient api, String path) {
        int before = server.count();
        CompletableFuture<?> call = onThread(() -> {
            eventually(() -> assertThat(isRejected(api, path)).isFalse());
            return path;
        });
        eventually(() -> assertThat(server.count()).isGreaterThan(before));
        return call;
    }

    private static boolean isRejected(CurfewClient api, String path) {
        return catchThrowable(api.get(path)::send) instanceof CallRejectedException;
    }

    private void finish(CompletableFuture<?> straggler) {
        late.countDown();
        straggler.join();
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 418})
    void anAttemptFromBeforeTheOutageNeitherClosesTheCircuitNorAddsATrial(int status) {
        CurfewClient api = guarded(1, 1, 20);
        CompletableFuture<?> straggler = begin(api, "/" + status + "?late");
        failure(StatusException.class, api.get("/500"));
        CompletableFuture<?> trial = begin(api, "/hang");

        finish(straggler);

        assertThat(isRejected(api, "/200")).isTrue();
        assertThat(trial).isNotDone();
    }

    @Test
    void aFailureFromTheOutageIsNoTrial() {
        CurfewClient api = guarded(1, 1, 20);
        CompletableFuture<?> straggler = begin(api, "/500?late");
        failure(StatusException.class, api.get("/500"));
        begin(api, "/418").join();

        finish(straggler);

        assertThat(isRejected(api, "/200")).isFalse();
    }

    @Test
    void aFailureFromTheOutageDoesNotOpenARecoveredCircuit() {
        CurfewClient api = guarded(1, 1, 20);
        CompletableFuture<?> straggler = begin(api, "/500?late");
        failure(StatusException.class, api.get("/500"));
        begin(api, "/200").join();

        finish(straggler);

        assertThat(isRejected(api, "/200")).isFalse();
        failure(StatusException.class, api.get("/500"));
        assertThat(isRejected(api, "/200")).as("a new failure counts").isTrue();
    }

    @ParameterizedTest
    @CsvSource({"2, 4, 20, 2, 2", "4, 2, 20, 4, 2", "10, 4, 3, 3, 4"})
    void theWindowAndTheTrialsCapTheMinimum(int minimum, int trials, int window, int toOpen, int toOpenAgain) {
        CurfewClient api = guarded(minimum, trials, window);
        failUntilRejected(api);
        assertThat(server.count()).isEqualTo(toOpen);

        begin(api, "/500").join();
        failUntilRejected(api);
        assertThat(server.count()).isEqualTo(toOpen + toOpenAgain);
    }

    private static void failUntilRejected(CurfewClient api) {
        eventually(() -> assertThat(isRejected(api, "/500")).isTrue());
    }
}
