package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.onThread;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A call that may finish while its client closes can still make the calls that it needs for that. */
class GracePeriodTest extends Rig {

    private final CountDownLatch answer = new CountDownLatch(1);
    private final AtomicInteger logins = new AtomicInteger();
    private final Server server = server(request -> {
        if (request.target().equals("/order")) {
            awaitLatch(answer);
        }
        boolean revoked = "Bearer t1".equals(request.header("Authorization"));
        request.reply(revoked ? 401 : 200, request.target().equals("/login") ? "t" + logins.incrementAndGet() : "");
    });

    private CurfewClient api;
    private CurfewClient other;
    private CurfewClients clients;

    @BeforeEach
    void allowAMinute() {
        closing(answer::countDown);
        properties("curfew.shutdown-grace-period=1m", "curfew.clients.other.base-url=" + server.url());
    }

    private void startWith(String... settings) {
        api = client(server, settings);
        other = context.getBean("other", CurfewClient.class);
        clients = context.getBean(CurfewClients.class);
    }

    private void afterTheOrder(Runnable action) {
        api.intercept((request, chain) -> {
            RawResponse response = chain.proceed(request);
            if (request.uri().getPath().equals("/order")) {
                action.run();
            }
            return response;
        });
    }

    /** Has the server answer only once new calls are rejected, and returns when the closing is over. */
    private int statusOfAnOrderDuring(String ending) {
        CompletableFuture<Response<Void>> order = api.post("/order").sendAsync();
        eventually(() -> assertThat(server.targets()).contains("/order"));
        CompletableFuture<?> closed = onThread(() -> {
            if (ending.equals("removal")) {
                return clients.remove("api");
            }
            context.close();
            return true;
        });
        eventually(() ->
                assertThat(catchThrowable(api.get("/new").skipAuth()::send)).isInstanceOf(CallRejectedException.class));
        answer.countDown();
        closed.join();
        return order.join().status();
    }

    @ParameterizedTest
    @CsvSource({
        "shutdown, api, false",
        "shutdown, other, false",
        "shutdown, other, true",
        "removal, api, false",
        "removal, api, true"
    })
    void anInterceptorMayStillCall(String ending, String through, boolean async) {
        startWith();
        Call audit = (through.equals("api") ? api : other).post("/audit");
        afterTheOrder(async ? () -> audit.sendAsync().join() : audit::send);

        assertThat(statusOfAnOrderDuring(ending)).isEqualTo(200);

        assertThat(server.targets()).endsWith("/audit");
    }

    @ParameterizedTest
    @CsvSource({"shutdown, api", "shutdown, other", "removal, api"})
    void aTokenSourceMayStillLogIn(String ending, String through) {
        bean(
                "login",
                TokenSource.class,
                previous -> Token.of(
                        (through.equals("api") ? api : other).post("/login").fetch(String.class)));
        startWith("auth.token-source=login");

        assertThat(statusOfAnOrderDuring(ending)).isEqualTo(200);

        assertThat(server.last().header("Authorization")).isEqualTo("Bearer t2");
    }

    @Test
    void aRemovedClientWithNothingInFlightRejectsAnInterceptorsCall() {
        startWith();
        answer.countDown();
        afterTheOrder(() -> {
            clients.remove("other");
            other.post("/audit").send();
        });

        assertThat(failure(CallRejectedException.class, api.post("/order"))
                        .call()
                        .client())
                .isEqualTo("other");
    }

    @Test
    void aClientThatHasClosedRejectsAnInterceptorsCall() {
        properties("curfew.shutdown-grace-period=0");
        startWith();
        answer.countDown();
        afterTheOrder(() -> {
            context.close();
            other.post("/audit").send();
        });

        assertThat(failure(CallRejectedException.class, api.post("/order"))
                        .call()
                        .client())
                .isEqualTo("other");
    }
}
