package dev.curfew;

import static dev.curfew.support.Ports.LOOPBACK;
import static dev.curfew.support.Waits.inParallel;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import dev.curfew.internal.call.Workers;
import dev.curfew.internal.net.Wire;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.Zeros;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Large bodies pass through a few buffers that all connections share. */
class ReadAheadTest extends Rig {

    /** Twice as many as there are buffers. */
    private static final int READERS = 16;

    private static byte[] bodyFor(int seed) {
        Random random = new Random(seed);
        byte[] body = new byte[200_000 + random.nextInt(1_300_000)];
        random.nextBytes(body);
        return body;
    }

    @ParameterizedTest
    @CsvSource({"false, length", "false, chunks", "false, close", "true, length", "true, chunks"})
    void eachReaderGetsItsOwnBytesWhileOthersLeave(boolean tls, String framing) {
        Server server = listen(tls).withoutRecording().serve(request -> answer(request, framing));
        CurfewClient api = client(server, "ssl.bundle=" + (tls ? "test" : ""), "call-timeout=60s");
        inParallel(READERS, reader -> {
            for (int seed = reader * 4; seed < reader * 4 + 4; seed++) {
                readInPieces(api.get("/" + seed).stream().body(), seed);
            }
            return null;
        });
        assertAllGivenBack(api);
    }

    private static void answer(Conversation request, String framing) throws IOException {
        byte[] body = bodyFor(Integer.parseInt(request.target().substring(1)));
        switch (framing) {
            case "length" -> request.reply(200, body);
            case "chunks" -> {
                request.head(200);
                for (int from = 0; from < body.length; from += 70_001) {
                    request.chunk(new String(body, from, Math.min(70_001, body.length - from), ISO_8859_1));
                }
                request.chunk("");
            }
            default -> {
                request.write("HTTP/1.1 200 OK\r\n\r\n" + new String(body, ISO_8859_1));
                request.socket().close();
            }
        }
    }

    /** Leaves every third body halfway. */
    private static void readInPieces(InputStream body, int seed) {
        byte[] expected = bodyFor(seed);
        byte[] actual = new byte[seed % 3 == 0 ? expected.length / 2 : expected.length];
        Random random = new Random(seed);
        try (body) {
            for (int at = 0; at < actual.length; ) {
                int read = body.read(actual, at, Math.min(actual.length - at, 1 << random.nextInt(18)));
                assertThat(read).isPositive();
                at += read;
            }
            assertThat(Arrays.mismatch(actual, 0, actual.length, expected, 0, actual.length))
                    .as("first wrong byte of body %d", seed)
                    .isEqualTo(-1);
            assertThat(body.read()).isEqualTo(seed % 3 == 0 ? expected[actual.length] & 0xff : -1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Test
    void whatFollowsALargeBodyIsNoAnswerToTheNextCall() {
        Server server = server(request -> request.write(
                request.method().equals("GET")
                        ? "HTTP/1.1 200 OK\r\nContent-Length: 700000\r\n\r\n" + "x".repeat(700_000)
                                + "HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nstray"
                        : "HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nown"));
        CurfewClient api = client(server);
        for (int i = 0; i < 20; i++) {
            assertThat(api.get("/").fetch(byte[].class)).hasSize(700_000);
            assertThat(api.post("/").fetch(String.class)).isEqualTo("own");
        }
    }

    @Test
    void aCancelledStreamGivesNoMoreOfWhatWasReadAhead() throws IOException {
        CancelSignal signal = new CancelSignal();
        CurfewClient api = client(server(request -> request.reply(200, new byte[2_000_000])));
        try (InputStream body = api.get("/").cancelOn(signal).stream().body()) {
            body.skipNBytes(600_000);
            signal.cancel("enough");
            assertThatExceptionOfType(CallCancelledException.class).isThrownBy(body::read);
        }
    }

    /** A lost buffer would only slow later downloads, so this looks below the public API. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aClosedConnectionGivesItsBufferBack(boolean reset) throws IOException {
        Server server = listen(false).serveRaw(socket -> new Zeros(64 << 20).writeTo(socket.getOutputStream()));
        Workers workers = closing(new Workers(getClass().getClassLoader()));
        for (int i = 0; i < READERS; i++) {
            try (Wire wire = new Wire(new InetSocketAddress(LOOPBACK, server.port()), workers)) {
                wire.connect();
                while (!wire.hasUnread()) {
                    assertThat(wire.getInputStream().read(new byte[512]))
                            .as("connection %d reads ahead before the end", i)
                            .isPositive();
                }
                if (reset) {
                    wire.reset();
                }
            }
        }
    }
}
