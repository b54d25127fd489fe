package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.onThread;
import static dev.curfew.support.Waits.pause;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Zeros;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers that answer an upload before they have read it. */
class EarlyAnswersTest extends Rig {

    private static final int MORE_THAN_SOCKETS_HOLD = 48 << 20;
    private static final Zeros LARGE = new Zeros(MORE_THAN_SOCKETS_HOLD);
    private static final String REFUSAL = "HTTP/1.1 413 Too Large\r\nContent-Length: 4\r\n\r\nfull";

    /** Long enough for the client to look for an answer meanwhile. */
    private static final long WHILE_IT_LOOKS = 1200;

    private final CountDownLatch ended = new CountDownLatch(1);
    private Server server;

    @AfterEach
    void letServersGo() {
        ended.countDown();
    }

    private CurfewClient client(boolean tls, Server.Handler handler, String... settings) {
        server = listen(tls).serve(handler);
        properties("curfew.defaults.ssl.bundle=" + (tls ? "test" : ""), "curfew.defaults.call-timeout=15s");
        return client(server, settings);
    }

    private void sayAndStopReading(Conversation request, String text) throws IOException {
        request.write(text);
        awaitLatch(ended);
    }

    private static void assertRefused(Call upload) {
        StatusException refusal = failure(StatusException.class, upload);
        assertThat(refusal.status()).isEqualTo(413);
        assertThat(refusal.bodyAsString()).isEqualTo("full");
        assertThat(refusal.headers().headerNames()).containsExactly("Content-Length");
    }

    @ParameterizedTest
    @CsvSource({"false, bytes", "false, stream", "false, own", "true, bytes", "true, stream"})
    void aRefusalEndsAnUploadThatTheServerHasStoppedReading(boolean tls, String kind) {
        CurfewClient api = client(tls, request -> {
            if (request.number() == 1) {
                sayAndStopReading(request, REFUSAL);
            }
            request.json(BOOK);
        });
        assertRefused(api.post("/")
                .body(
                        switch (kind) {
                            case "bytes" -> new byte[MORE_THAN_SOCKETS_HOLD];
                            case "stream" -> new ByteArrayInputStream(new byte[MORE_THAN_SOCKETS_HOLD]);
                            default -> LARGE;
                        }));
        assertAllGivenBack(api);
        assertThat(api.stats().idle()).isZero();
        assertThat(api.post("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void theNextCallDoesNotQueueBehindARefusedBodyThatTheSocketsTookWhole() {
        CurfewClient api = client(false, request -> {
            if (request.number() == 1) {
                sayAndStopReading(request, REFUSAL);
            }
            request.json(BOOK);
        });
        assertRefused(api.post("/").body(new Zeros(150_000)));
        assertThat(api.post("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRefusalEndsAnUploadThatTheServerDiscardsAndItNeverLooksWhole(boolean tls) {
        CurfewClient api = client(tls, request -> {
            request.write(REFUSAL);
            request.streamBody(OutputStream.nullOutputStream());
        });
        assertRefused(api.post("/").body(new InputStream() {
            @Override
            public int read() {
                return 0;
            }

            @Override
            public int read(byte[] buffer, int offset, int length) {
                pause(5);
                return length;
            }
        }));
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertThat(server.last().isWhole()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRefusalMayComeInPiecesAndAfterAnInterimAnswer(boolean tls) {
        CurfewClient api = client(tls, request -> {
            request.write("HTTP/1.1 100 Continue\r\n\r\n" + REFUSAL.substring(0, 30));
            pause(WHILE_IT_LOOKS);
            sayAndStopReading(request, REFUSAL.substring(30));
        });
        assertRefused(api.post("/").body(LARGE));
    }

    @ParameterizedTest
    @ValueSource(ints = {401, 307})
    void anUploadThatIsTurnedAwayGoesAgainWhole(int status) {
        bean("login", TokenSource.class, previous -> Token.of(previous == null ? "old" : "new"));
        Server.Handler handler = request -> {
            if (request.number() == 1) {
                sayAndStopReading(request, "HTTP/1.1 " + status + " X\r\nLocation: /b\r\nContent-Length: 0\r\n\r\n");
            }
            request.reply(200, request.target() + request.header("Authorization") + request.body().length);
        };
        assertThat(client(false, handler, "auth.token-source=login")
                        .post("/a")
                        .body(LARGE)
                        .fetch(String.class))
                .isEqualTo((status == 401 ? "/aBearer new" : "/bBearer old") + MORE_THAN_SOCKETS_HOLD);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEarlySuccessLetsTheUploadFinishAndKeepsTheConnection(boolean tls) {
        CurfewClient api = client(tls, request -> {
            request.head(200);
            request.chunk("got ");
            pause(request.number() == 1 ? WHILE_IT_LOOKS : 0);
            request.chunk(Integer.toString(request.body().length));
            request.chunk("");
        });
        assertThat(api.post("/").body(LARGE).fetch(String.class)).isEqualTo("got " + MORE_THAN_SOCKETS_HOLD);
        assertThat(api.post("/").body("four").fetch(String.class)).isEqualTo("got 4");
        assertThat(server.connections()).isOne();
    }

    @Test
    void anEarlySeeOtherLetsTheUploadFinish() {
        CompletableFuture<Integer> stored = new CompletableFuture<>();
        CurfewClient api = client(false, request -> {
            if (request.number() == 1) {
                request.write("HTTP/1.1 303 X\r\nLocation: /receipt\r\nContent-Length: 0\r\n\r\n");
                pause(WHILE_IT_LOOKS);
                stored.complete(request.body().length);
            } else {
                request.reply(200, request.target());
            }
        });
        assertThat(api.post("/").body(LARGE).fetch(String.class)).isEqualTo("/receipt");
        eventually(() -> assertThat(stored).isCompletedWithValue(MORE_THAN_SOCKETS_HOLD));
    }

    @Test
    void anEarlyAnswerThatIsNotHttpFailsTheCall() {
        CurfewClient api = client(false, request -> {
            request.write("SSH-2.0\r\n");
            pause(WHILE_IT_LOOKS);
            request.streamBody(OutputStream.nullOutputStream());
            sayAndStopReading(request, "HTTP/1.1 204 X\r\n\r\n");
        });
        assertThat(failure(NetworkException.class, api.post("/").body(LARGE))).hasMessageContaining("no usable answer");
        assertAllGivenBack(api);
    }

    @Test
    void interimAnswersDoNotHideAStalledUploadFromTheSocketTimeout() {
        CurfewClient api =
                client(false, request -> request.repeat("HTTP/1.1 102 X\r\n\r\n", 20), "socket-timeout=1200ms");
        CallTimeoutException timeout = timeoutOf(api.post("/").body(LARGE));
        assertThat(timeout.limit()).isEqualTo(CallTimeoutException.Limit.SOCKET);
        assertThat(timeout.phase()).isEqualTo(Phase.SENDING);
    }

    @Test
    void aFloodOfInterimAnswersDoesNotHoldAnInterruptedCaller() {
        CountDownLatch beingRead = new CountDownLatch(1);
        String flood = "HTTP/1.1 102 X\r\n\r\n".repeat(4096);
        CurfewClient api = client(false, request -> {
            for (int sent = 0; sent < MORE_THAN_SOCKETS_HOLD / 4; sent += flood.length()) {
                request.write(flood);
            }
            beingRead.countDown();
            request.repeat(flood, 0);
        });
        CompletableFuture<Thread> caller = new CompletableFuture<>();
        CompletableFuture<?> call = onThread(() -> {
            caller.complete(Thread.currentThread());
            return api.post("/").body(LARGE).send();
        });
        awaitLatch(beingRead);
        caller.join().interrupt();
        assertThat(failureOf(call)).isInstanceOf(CallCancelledException.class);
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 413})
    void ifTheServerThenClosesARefusalStandsAndASuccessDoesNot(int status) {
        Call upload = client(false, request -> {
                    request.write(REFUSAL.replace("413", Integer.toString(status)));
                    request.socket().close();
                })
                .put("/")
                .body(LARGE);
        if (status == 413) {
            assertRefused(upload);
        } else {
            assertThat(failure(NetworkException.class, upload))
                    .hasMessageContaining("could not be sent whole")
                    .hasMessageContaining("answered 200 without reading it");
        }
    }

    @Test
    void aRedirectIsFollowedEvenIfTheServerClosesBeforeTheBodyIsWhole() {
        CurfewClient api = client(false, request -> {
            if (request.number() == 1) {
                request.write("HTTP/1.1 302 X\r\nLocation: /login\r\nContent-Length: 0\r\n\r\n");
                request.socket().close();
            } else {
                request.reply(200, request.target());
            }
        });
        assertThat(api.post("/").body(LARGE).fetch(String.class)).isEqualTo("/login");
    }
}
