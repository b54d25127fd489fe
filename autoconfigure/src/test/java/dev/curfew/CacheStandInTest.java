package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.support.Server;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** When {@code stale-if-error} lets a kept response stand in for a server that has gone silent or fails. */
class CacheStandInTest extends KeptResponseRig {

    private Call within(Limit limit) {
        return api.derive(overrides -> {
                    switch (limit) {
                        case CONNECT -> overrides.connectTimeout(ofMillis(300));
                        case SOCKET -> overrides.socketTimeout(ofMillis(300));
                        case ATTEMPT -> overrides.attemptTimeout(ofMillis(300));
                        default -> overrides.callTimeout(ofMillis(300));
                    }
                })
                .get("/")
                .retries(0);
    }

    private static void assertStandsIn(Call call) {
        Response<String> response = call.send(String.class);
        assertThat(List.of(response.status(), response.body(), response.fromCache()))
                .containsExactly(200, "old", true);
    }

    @Test
    void forASocketTimeout() {
        keep(STANDS_IN, request -> request.hang());
        assertStandsIn(within(Limit.SOCKET));
        assertAllGivenBack(api);
    }

    @Test
    void forAConnectTimeout() {
        AtomicBoolean answered = new AtomicBoolean();
        CountDownLatch done = new CountDownLatch(1);
        Server once = listen(true).serveRaw(socket -> {
            if (answered.getAndSet(true)) {
                awaitLatch(done); // the handshake would begin with the first read
                return;
            }
            BufferedReader head = new BufferedReader(new InputStreamReader(socket.getInputStream(), ISO_8859_1));
            assertThat(head.lines().anyMatch(String::isEmpty)).isTrue();
            String answer = "HTTP/1.1 200 OK\r\nETag: \"v1\"\r\nConnection: close\r\nContent-Length: 3\r\n" + STANDS_IN;
            socket.getOutputStream().write((answer + "\r\n\r\nold").getBytes(ISO_8859_1));
        });
        keepFrom(once, "ssl.bundle=test");
        try {
            assertStandsIn(within(Limit.CONNECT));
            assertAllGivenBack(api);
        } finally {
            done.countDown();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"Cache-Control: max-age=0", "Cache-Control: no-cache", STANDS_IN + ", must-revalidate"})
    void notWithoutTheServersLeave(String control) {
        keep(control, request -> request.hang());
        assertThat(timeoutOf(within(Limit.SOCKET)).limit()).isEqualTo(Limit.SOCKET);
    }

    @ParameterizedTest
    @EnumSource(names = {"CALL", "ATTEMPT"})
    void notForALimitThatEndsTheWholeTry(Limit limit) {
        keep(STANDS_IN, request -> request.hang());
        assertThat(timeoutOf(within(limit)).limit()).isEqualTo(limit);
    }

    @ParameterizedTest
    @ValueSource(ints = {500, 502, 503, 504})
    void beforeAnyRetry(int status) {
        keep(STANDS_IN, request -> request.reply(status, ""));
        assertStandsIn(api.get("/").retries(2));
        assertThat(server.count()).isEqualTo(2);
    }

    @Test
    void withoutOpeningTheCircuit() {
        keep(STANDS_IN, request -> request.reset(), "circuit-breaker.minimum-number-of-calls=1");
        for (int i = 0; i < 4; i++) {
            assertStandsIn(api.get("/"));
        }
    }
}
