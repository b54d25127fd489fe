package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static dev.curfew.support.Waits.isInMethod;
import static dev.curfew.support.Waits.onThread;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A {@code stream()} that one thread closes while another reads it. */
class ClosedStreamsTest extends Rig {

    /** Sends one byte of a body, and then nothing. */
    private Server stalling(String coding) {
        return server(request -> {
            ByteArrayOutputStream sent = new ByteArrayOutputStream();
            OutputStream out = coding.equals("gzip") ? new GZIPOutputStream(sent, true) : sent;
            out.write('x');
            out.flush();
            request.head(200, "Content-Encoding: " + coding);
            request.chunk(sent.toString(ISO_8859_1));
            request.hang();
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"identity", "gzip"})
    void aReaderThatWaitsIsWokenAndCancelled(String coding) throws IOException {
        Server server = stalling(coding);
        CurfewClient api = client(server);
        InputStream body = api.get("/").stream().body();
        assertThat(body.read()).isEqualTo('x');
        CompletableFuture<Thread> reader = new CompletableFuture<>();
        CompletableFuture<byte[]> rest = onThread(() -> {
            reader.complete(Thread.currentThread());
            return body.readAllBytes();
        });
        eventually(() -> assertThat(isInMethod(reader.join(), "readChannel")).isTrue());

        body.close();

        assertThat(failureOf(rest)).isInstanceOf(CallCancelledException.class);
        assertAllGivenBack(api);
        eventually(() -> assertThat(server.openConnections()).isZero());
    }

    /** Such a read may find the end, since a close drains a short body, or a decoder that is gone. */
    @ParameterizedTest
    @CsvSource({"identity, true", "identity, false", "gzip, false"})
    void aReadThatTheCloseOvertakesIsCancelledWhateverItFinds(String coding, boolean findsTheEnd) throws IOException {
        CountDownLatch reading = new CountDownLatch(1);
        CountDownLatch closed = new CountDownLatch(1);
        CurfewClient api = client(stalling(coding));
        api.intercept((request, chain) -> {
            RawResponse response = chain.proceed(request);
            return response.withBody(new FilterInputStream(response.bodyAsStream()) {
                @Override
                public int read(byte[] buffer, int offset, int length) throws IOException {
                    assertThat(in.read()).isEqualTo('x');
                    reading.countDown();
                    awaitLatch(closed);
                    return findsTheEnd ? -1 : in.read(buffer, offset, length);
                }
            });
        });
        InputStream body = api.get("/").stream().body();
        CompletableFuture<byte[]> all = onThread(body::readAllBytes);
        awaitLatch(reading);

        body.close();
        closed.countDown();

        assertThat(failureOf(all)).isInstanceOf(CallCancelledException.class);
        assertAllGivenBack(api);
    }
}
