package dev.curfew;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.support.Gzip;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpHeaders;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;

/** What a streamed body says can be read without waiting. */
class AvailableBytesTest extends Rig {

    private static final String CHUNKED = "Transfer-Encoding: chunked\r\n\r\n5\r\nhello\r\n";

    /** Sends its bytes in one write, so that they arrive together, and then falls silent. */
    private Server sending(String rest) {
        return server(request -> {
            request.write("HTTP/1.1 200 OK\r\n" + rest);
            request.hang();
        });
    }

    private static void assertCountsDown(InputStream body) throws IOException {
        assertThat(body.read()).isEqualTo('h');
        assertThat(body.available()).isEqualTo(4);
        assertThat(body.readNBytes(4)).asString(UTF_8).isEqualTo("ello");
        assertThat(body.available()).isZero();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Content-Length: 5\r\n\r\nhello",
                "Content-Length: 99\r\n\r\nhello",
                "Connection: close\r\n\r\nhello",
                CHUNKED
            })
    void itIsWhatHasArrivedWhateverTheFraming(String rest) throws IOException {
        try (InputStream body = client(sending(rest)).get("/").onDownloadProgress(progress -> {}).stream()
                .body()) {
            assertCountsDown(body);
        }
    }

    @Test
    void itIsNotNegativeForAHugeBody() throws IOException {
        try (InputStream body = client(sending("Content-Length: 3000000000\r\n\r\nhello")).get("/").stream()
                .body()) {
            assertThat(body.available()).isBetween(0, 5);
        }
    }

    @Test
    void itReachesARestClient() {
        client(sending(CHUNKED)).restClient().get().uri("/").exchange((request, response) -> {
            assertCountsDown(response.getBody());
            return "done";
        });
    }

    @Test
    void itIncludesWhatASpringInterceptorHasRead() throws IOException {
        bean("peek", ClientHttpRequestInterceptor.class, (request, body, execution) -> {
            ClientHttpResponse response = execution.execute(request, body);
            response.getBody().readNBytes(5);
            return response;
        });
        try (InputStream body =
                client(sending(CHUNKED), "interceptors=peek").get("/").stream().body()) {
            assertCountsDown(body);
        }
    }

    @Test
    void itIsZeroOnceTheCallIsOver() throws IOException {
        CancelSignal signal = new CancelSignal();
        CurfewClient api = client(sending("Content-Length: 99\r\n\r\nhello"));
        InputStream cancelled = api.get("/").cancelOn(signal).stream().body();
        InputStream closed = api.get("/").stream().body();
        assertThat(cancelled.available()).isEqualTo(5);
        signal.cancel("left");
        closed.close();
        assertThat(cancelled.available()).isZero();
        assertThat(closed.available()).isZero();
        assertAllGivenBack(api);
    }

    @Test
    void encodedBytesDoNotCount() throws IOException {
        String header = new String(Gzip.of("hello".getBytes(UTF_8)), 0, 10, ISO_8859_1);
        try (InputStream body =
                client(sending("Content-Encoding: gzip\r\nContent-Length: 99\r\n\r\n" + header)).get("/").stream()
                        .body()) {
            assertThat(body.available()).isZero();
        }
    }

    /** On some JDKs, it looks for another member only if it is told that bytes are available. */
    @Test
    void theCallersOwnGzipStreamFindsEveryMember() throws IOException {
        byte[] first = Gzip.of("one, ".getBytes(UTF_8));
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        file.write(first);
        file.write(Gzip.of("two".getBytes(UTF_8)));
        CurfewClient api = client(sending("Content-Length: " + file.size() + "\r\n\r\n" + file.toString(ISO_8859_1)));
        try (InputStream body = new GZIPInputStream(api.get("/").stream().body(), first.length - 10)) {
            assertThat(body).hasContent("one, two");
        }
    }

    @Test
    void aTransportsFailureToTellIsANetworkFailure() throws IOException {
        InputStream broken = InputStream.nullInputStream();
        broken.close();
        bean("transport", Transport.class, (request, ended) -> RawResponse.of(200, new HttpHeaders(), broken));
        try (InputStream body = client("http://unused.test").get("/").stream().body()) {
            assertThatThrownBy(body::available).isInstanceOf(NetworkException.class);
        }
    }
}
