package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.onThread;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.InputStreamResource;
import org.springframework.http.client.ClientHttpRequestInterceptor;

/** An upload that waits for its own source, as one does that passes on a stalled download. */
class BlockedSourcesTest extends Rig {

    private final Server server = server(request -> request.reply(200, request.body()));
    private Socket silent;

    @BeforeEach
    void connectToASilentPeer() throws IOException {
        silent = closing(
                new Socket(LOOPBACK, closing(new ServerSocket(0, 1, LOOPBACK)).getLocalPort()));
    }

    private <T extends Throwable> void assertEndsWith(Class<T> failure, CurfewClient api, Call call) {
        assertTimeoutPreemptively(ofSeconds(10), () -> failure(failure, call));
        assertThat(server.requests()).noneMatch(request -> request.method().equals("POST") && request.isWhole());
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false", "true, true"})
    void theTimeoutClosesAStream(boolean inAResource, boolean asAPart) throws IOException {
        CurfewClient api = client(server);
        api.get("/").send(); // so that the time does not run out before the upload begins
        InputStream stream = silent.getInputStream();
        Object source = inAResource ? new InputStreamResource(stream) : stream;
        Call call = api.post("/").timeout(ofSeconds(1));
        assertEndsWith(
                CallTimeoutException.class, api, asAPart ? call.multipart(Map.of("f", source)) : call.body(source));
        assertThat(silent.isClosed()).isTrue();
    }

    @Test
    void theTimeoutIsReportedAsSuchWhenASpringInterceptorBuffersTheBody() throws IOException {
        bean("spring", ClientHttpRequestInterceptor.class, (request, body, rest) -> rest.execute(request, body));
        CurfewClient api = client(server, "interceptors=spring");
        assertEndsWith(
                CallTimeoutException.class,
                api,
                api.post("/").timeout(ofSeconds(1)).body(silent.getInputStream()));
    }

    @Test
    void aStreamThatOpensAfterTheCallHasEndedIsClosedAtOnce() {
        CurfewClient api = client(server);
        CountDownLatch ended = new CountDownLatch(1);
        InputStreamResource late = new InputStreamResource(() -> {
            api.cancelAll("enough");
            awaitLatch(ended);
            return silent.getInputStream();
        });
        // Sources are closed in order, so this one's turn shows that the other has had its own.
        InputStream witness = new InputStream() {
            @Override
            public int read() {
                return -1;
            }

            @Override
            public void close() {
                ended.countDown();
            }
        };
        assertEndsWith(CallCancelledException.class, api, api.post("/").multipart(Map.of("f", List.of(late, witness))));
        assertThat(silent.isClosed()).isTrue();
    }

    @Test
    @DisabledOnOs(OS.WINDOWS)
    void theTimeoutClosesANamedPipe(@TempDir Path directory) throws Exception {
        Path pipe = directory.resolve("pipe");
        assertThat(new ProcessBuilder("mkfifo", pipe.toString()).start().waitFor())
                .isZero();
        closing(new RandomAccessFile(pipe.toFile(), "rw")); // a writer that writes nothing
        CurfewClient api = client(server);
        assertEndsWith(
                CallTimeoutException.class,
                api,
                api.post("/").timeout(ofSeconds(1)).body(pipe));
    }

    /** Takes a close for its end, as a stream over a queue does. */
    private static final class Yielding extends InputStream {

        final CountDownLatch reading = new CountDownLatch(1);
        private final CountDownLatch closed = new CountDownLatch(1);

        @Override
        public int read() {
            return read(new byte[1], 0, 1);
        }

        @Override
        public int read(byte[] buffer, int offset, int length) {
            reading.countDown();
            awaitLatch(closed);
            return -1;
        }

        @Override
        public void close() {
            closed.countDown();
        }
    }

    private static void cancelWhileItReads(CurfewClient api) {
        Yielding source = new Yielding();
        CompletableFuture<?> result = onThread(() -> api.post("/").body(source).send());
        awaitLatch(source.reading);
        api.cancelAll("enough");
        assertThat(result)
                .failsWithin(ofSeconds(10))
                .withThrowableThat()
                .withCauseInstanceOf(CallCancelledException.class);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theLastCallOfAClientThatClosesIsWokenToo(boolean byRemoval) {
        CurfewClient api = client(server);
        Yielding source = new Yielding();
        CompletableFuture<?> result = onThread(() -> api.post("/").body(source).send());
        awaitLatch(source.reading);
        if (byRemoval) {
            context.getBean(CurfewClients.class).remove("api");
        } else {
            context.close();
        }
        assertThat(result)
                .failsWithin(ofSeconds(10))
                .withThrowableThat()
                .withCauseInstanceOf(CallCancelledException.class);
    }

    /** The close races the reset of the socket, so this takes many tries. */
    @Test
    void theEndThatACloseCausesIsNotTheEndOfTheBody() {
        CurfewClient api = client(server);
        for (int i = 0; i < 500; i++) {
            cancelWhileItReads(api);
        }
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertThat(server.requests().stream().filter(Conversation::isWhole).count())
                .isZero();
    }

    @Test
    void norIsItForAnInterceptorThatReadsTheBody() {
        AtomicBoolean readWhole = new AtomicBoolean();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> {
            byte[] bytes = request.body().bytes();
            readWhole.set(true);
            return chain.proceed(request.withBody(RequestBody.of(bytes)));
        });
        cancelWhileItReads(api);
        assertThat(readWhole).isFalse();
    }

    @Test
    void aSourceThatIsNeverSentIsNotOpened() {
        AtomicBoolean opened = new AtomicBoolean();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> RawResponse.of(200));
        api.post("/")
                .body(new InputStreamResource(() -> {
                    opened.set(true);
                    return InputStream.nullInputStream();
                }))
                .send();
        assertThat(opened).isFalse();
    }
}
