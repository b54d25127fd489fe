package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.curfew.CallCancelledException;
import dev.curfew.CallRejectedException;
import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.StatusException;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Server;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A token source that logs in through the client that it serves, whose waiting calls may hold every permit. */
class LoginThroughTheClientTest extends SourceRig {

    private Server loginOrStatus() {
        return server(request -> request.reply(request.target().equals("/broken") ? 500 : 200, "t"));
    }

    @Test
    void aHalfOpenCircuitLetsTheLoginPass() {
        CurfewClient api = client(
                loginOrStatus(),
                "circuit-breaker.minimum-number-of-calls=1",
                "circuit-breaker.wait-duration-in-open-state=10ms",
                "circuit-breaker.permitted-calls-in-half-open-state=1");
        source = previous -> Token.of(api.post("/login").fetch(String.class));
        failure(StatusException.class, api.get("/broken").skipAuth());
        eventually(() -> assertThatCode(() -> api.get("/").send()).doesNotThrowAnyException());
        assertThat(fetches).hasValue(1);
    }

    @Test
    void theLoginDoesNotQueueBehindTheCallsThatWaitForIt() {
        Server server = loginOrStatus();
        CurfewClient api = client(server, "rate-limit.permits=1", "rate-limit.period=1h");
        source = previous -> Token.of(api.post("/login").fetch(String.class));
        api.get("/").send();
        assertThat(server.targets()).containsExactly("/login", "/");
        failure(CallRejectedException.class, api.get("/"));
    }

    @Test
    void aLoginThroughAnotherClientKeepsThatClientsLimit() {
        Server server = loginOrStatus();
        CurfewClient api = client(server);
        CurfewClient identity = context.getBean(CurfewClients.class)
                .create(
                        "identity",
                        Map.of(
                                "base-url", server.url(),
                                "auth.enabled", false,
                                "rate-limit", Map.of("permits", 1, "period", "1h")));
        identity.get("/").send();
        source = previous -> Token.of(identity.post("/login").fetch(String.class));
        assertThat(failure(TokenRefreshException.class, api.get("/"))).hasCauseInstanceOf(CallRejectedException.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cancelAllSparesTheLoginWhoseAnswerMayHoldTheOnlyRefreshToken(boolean everyClient) {
        CountDownLatch cancelled = new CountDownLatch(1);
        Server server = server(request -> {
            awaitLatch(cancelled);
            request.reply(200, "rotated");
        });
        CurfewClient api = client(server);
        source = previous -> Token.of(api.post("/login").fetch(String.class));
        CompletableFuture<?> waiting = api.get("/").sendAsync();
        eventually(() -> assertThat(server.count()).isOne());
        if (everyClient) {
            context.getBean(CurfewClients.class).cancelAll("enough");
        } else {
            api.cancelAll("enough");
        }
        assertThat(failureOf(waiting)).isInstanceOf(CallCancelledException.class);
        cancelled.countDown();
        eventually(() -> assertThat(events).containsExactly(refreshedTo("rotated")));
    }
}
