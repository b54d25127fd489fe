package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.inParallel;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** After a reboot, or behind a firewall that has lost its table, a whole pool is dead and looks alive. */
class ForgottenConnectionsTest extends Rig {

    private static final int POOLED = 4;

    private final Set<Socket> forgotten = ConcurrentHashMap.newKeySet();

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aGetIsRepeatedOnANewConnection(boolean tls) {
        Server server = forgetful(tls, Conversation::reset);
        CurfewClient api = client(server, "ssl.bundle=" + (tls ? "test" : ""));
        fillPool(api, server);
        assertThat(api.get("/book").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(server.targets()).filteredOn("/book"::equals).hasSize(2);
        assertAllGivenBack(api);
    }

    @Test
    void onlyTheFirstPostFailsAndAnotherHostKeepsItsConnections() {
        Server server = forgetful(false, Conversation::reset);
        Server other = okServer();
        CurfewClient api = client("");
        api.get(other.url()).send();
        fillPool(api, server);
        failure(NetworkException.class, api.post(server.url() + "/first"));
        assertThat(api.post(server.url() + "/second").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(server.targets()).containsOnlyOnce("/first", "/second");
        api.get(other.url()).send();
        assertThat(other.connections()).isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"attempt-timeout", "socket-timeout"})
    void aRetryAfterSilenceTakesANewConnectionWhichServesTheNextCall(String limit) {
        Server server = forgetful(false, Conversation::hang);
        CurfewClient api = client(server, limit + "=1500ms", "retry.max-retries=1", "retry.backoff=1ms");
        fillPool(api, server);
        assertThat(api.get("/book").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(api.post("/next").fetch(Book.class)).isEqualTo(DUNE);
        assertThat(server.connections()).isEqualTo(POOLED + 1);
        // Silence may be a slow answer, so it costs only the connection that met it and the one that was replaced.
        assertThat(api.stats().idle()).isEqualTo(POOLED - 1);
    }

    @Test
    void aRetryFromOutsideASharedExchangeTakesANewConnectionToo() {
        bean("each", Interceptor.class, Interceptor.perAttempt((request, chain) -> chain.proceed(request)));
        Server server = forgetful(false, Conversation::hang);
        CurfewClient api = client(server, "coalesce=true", "attempt-timeout=1500ms", "retry.max-retries=1");
        fillPool(api, server);
        assertThat(api.get("/book").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aRetryAfterAnAnswerKeepsItsConnection() {
        Server server = server(request -> request.reply(request.number() == 2 ? 503 : 200, ""));
        CurfewClient api = client(server, "retry.max-retries=1", "retry.backoff=1ms");
        api.get("/").send();
        api.get("/").send();
        assertThat(server.count()).isEqualTo(3);
        assertThat(server.connections()).isOne();
    }

    @Test
    void aGetThatEndsEveryConnectionIsSentOnlyTwice() {
        Server server = forgetful(false, Conversation::reset);
        CurfewClient api = client(server);
        fillPool(api, server);
        failure(NetworkException.class, api.get("/fatal"));
        assertThat(server.targets()).filteredOn("/fatal"::equals).hasSize(2);
    }

    private Server forgetful(boolean tls, Server.Handler whenForgotten) {
        CountDownLatch together = new CountDownLatch(POOLED);
        return listen(tls).serve(request -> {
            if (request.target().equals("/fill")) {
                forgotten.add(request.socket());
                together.countDown();
                awaitLatch(together);
                request.json(BOOK);
            } else if (forgotten.contains(request.socket()) || request.target().equals("/fatal")) {
                whenForgotten.handle(request);
            } else {
                request.json(BOOK);
            }
        });
    }

    private static void fillPool(CurfewClient api, Server server) {
        assertThat(inParallel(POOLED, i -> api.post(server.url() + "/fill").fetch(Book.class)))
                .containsOnly(DUNE);
    }
}
