package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.curfew.internal.call.Workers;
import dev.curfew.internal.net.Wire;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A large body in memory leaves together with its head, through the buffers that all connections share. */
class WriteBehindTest extends Rig {

    /** Twice as many as there are buffers. */
    private static final int WRITERS = 16;

    private static final int FULL_WRITE = 64 * 1024;
    private static final int MORE_THAN_SOCKETS_HOLD = 48 << 20;

    private static byte[] bodyOf(int length) {
        byte[] body = new byte[length];
        new Random(length).nextBytes(body);
        return body;
    }

    private static void send(CurfewClient api, int length) {
        assertThat(api.put("/" + length).body(bodyOf(length)).fetch(String.class))
                .as("first wrong byte of %d", length)
                .isEqualTo("-1");
    }

    private CurfewClient client(boolean tls, Server.Handler handler) {
        return client(listen(tls).serve(handler), "ssl.bundle=" + (tls ? "test" : ""), "call-timeout=60s");
    }

    /** Answers with the index of the first wrong byte, and does not read what goes to {@code /stall}. */
    private CurfewClient checkingClient(boolean tls, CountDownLatch stalled) {
        CountDownLatch over = new CountDownLatch(1);
        closing(over::countDown);
        return client(tls, request -> {
            if (request.target().equals("/stall")) {
                stalled.countDown();
                over.await();
            } else {
                byte[] expected = bodyOf(Integer.parseInt(request.target().substring(1)));
                request.reply(200, "" + Arrays.mismatch(expected, request.body()));
            }
        });
    }

    /** Some length here fills a write to the last byte, whatever the head and TLS add. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void everyLengthAroundAFullWriteArrivesWhole(boolean tls) {
        CurfewClient api = checkingClient(tls, new CountDownLatch(0));
        IntStream.rangeClosed(FULL_WRITE - 600, FULL_WRITE + 1).forEach(length -> send(api, length));
        assertThat(api.stats().idle()).isOne();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void eachWriterSendsItsOwnBytes(boolean tls) {
        CurfewClient api = checkingClient(tls, new CountDownLatch(0));
        inParallel(WRITERS, writer -> {
            new Random(writer).ints(6, 1, 600_000).forEach(length -> send(api, length));
            return null;
        });
        assertAllGivenBack(api);
    }

    @Test
    void stalledUploadsThatHoldEveryBufferDelayNoOther() throws InterruptedException {
        CountDownLatch stalled = new CountDownLatch(WRITERS);
        CurfewClient api = checkingClient(false, stalled);
        CancelSignal signal = new CancelSignal();
        Call stall = api.put("/stall").body(new byte[MORE_THAN_SOCKETS_HOLD]).cancelOn(signal);
        var stalls =
                IntStream.range(0, WRITERS).mapToObj(i -> stall.sendAsync()).toList();
        stalled.await();
        send(api, 200_000);
        assertThat(stalls).noneMatch(each -> each.isDone());
        signal.cancel("enough");
        assertAllGivenBack(api);
        send(api, 200_000);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anEarlyRefusalIsAStatus(boolean tls) {
        CurfewClient api = client(tls, request -> {
            request.write("HTTP/1.1 413 Too Large\r\nContent-Length: 0\r\n\r\n");
            request.socket().close();
        });
        assertThat(failure(StatusException.class, api.put("/").body(new byte[MORE_THAN_SOCKETS_HOLD]))
                        .status())
                .isEqualTo(413);
    }

    /** A lost buffer would only slow later uploads, so this looks below the public API. */
    @Test
    void aFailedWriteGivesItsBufferBack() throws IOException {
        Server server = listen(false).serveRaw(socket -> socket.getInputStream().read());
        Workers workers = closing(new Workers(getClass().getClassLoader()));
        for (int i = 0; i < WRITERS; i++) {
            Wire wire = new Wire(new InetSocketAddress(LOOPBACK, server.port()), workers);
            wire.connect();
            Closeable gathering = wire.gatherWrites();
            wire.reset();
            wire.getOutputStream().write(1); // without a buffer, this would fail already
            assertThatIOException().isThrownBy(gathering::close);
        }
    }
}
