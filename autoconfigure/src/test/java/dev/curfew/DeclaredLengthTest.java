package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import dev.curfew.support.Rig;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.InputStreamResource;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.mock.web.MockMultipartFile;

/** A {@code Content-Length} header gives a length to a source that has none, since some servers read no chunks. */
class DeclaredLengthTest extends Rig {

    private static final byte[] DUNE = "Dune".getBytes(UTF_8);

    static Stream<Named<Supplier<Object>>> sourcesWithoutALength() {
        return Stream.of(
                named("a stream", DeclaredLengthTest::stream),
                named("a stream's resource", () -> new InputStreamResource(stream())),
                named("an open resource that says -1", () -> new InputStreamResource(stream()) {
                    @Override
                    public long contentLength() {
                        return -1;
                    }
                }),
                named("a repeatable resource that says -1", () -> new ByteArrayResource(DUNE) {
                    @Override
                    public long contentLength() {
                        return -1;
                    }
                }),
                named("an upload that says -1", () -> new MockMultipartFile("f", DUNE) {
                    @Override
                    public long getSize() {
                        return -1;
                    }
                }),
                named("a callback", () -> (StreamingHttpOutputMessage.Body) out -> out.write(DUNE)),
                named("a RequestBody", () -> new Written(-1, true)));
    }

    @ParameterizedTest
    @MethodSource("sourcesWithoutALength")
    void withoutTheHeaderTheBodyGoesInChunks(Supplier<Object> source) {
        var server = okServer();
        client(server).post("/").body(source.get()).send();
        assertThat(server.last().header("Transfer-Encoding")).isEqualTo("chunked");
        assertThat(server.last().text()).isEqualTo("Dune");
    }

    @ParameterizedTest
    @MethodSource("sourcesWithoutALength")
    void theHeaderGivesTheBodyItsLength(Supplier<Object> source) {
        var server = okServer();
        client(server)
                .post("/")
                .header("Content-Length", "4")
                .body(source.get())
                .send();
        assertThat(server.last().header("Content-Length")).isEqualTo("4");
        assertThat(server.last().text()).isEqualTo("Dune");
    }

    @ParameterizedTest
    @MethodSource("sourcesWithoutALength")
    void aPartsHeaderGivesTheMultipartBodyItsLength(Supplier<Object> source) {
        var server = okServer();
        HttpHeaders sized = new HttpHeaders();
        sized.setContentLength(4);
        client(server)
                .post("/")
                .multipart(Map.of("f", new HttpEntity<>(source.get(), sized)))
                .send();
        assertThat(server.last().header("Content-Length"))
                .isEqualTo("" + server.last().text().length());
        assertThat(server.last().text()).contains("\r\n\r\nDune\r\n");
    }

    @ParameterizedTest
    @MethodSource("sourcesWithoutALength")
    void aSourceThatDoesNotMatchTheHeaderFails(Supplier<Object> source) {
        CurfewClient api = client(okServer());
        assertThat(failure(
                        NetworkException.class,
                        api.post("/").header("Content-Length", "3").body(source.get())))
                .hasMessageContaining("longer than its declared 3 bytes");
        assertThat(failure(
                        NetworkException.class,
                        api.post("/").header("Content-Length", "5").body(source.get())))
                .hasMessageContaining("ended after 4 of its declared 5 bytes");
    }

    @Test
    void aSourcesOwnLengthComesFirst() {
        var server = okServer();
        CurfewClient api = client(server);
        for (Object body :
                new Object[] {new Written(4, true), new ByteArrayResource(DUNE), new MockMultipartFile("f", DUNE)}) {
            api.post("/").header("Content-Length", "9").body(body).send();
            assertThat(server.last().header("Content-Length")).isEqualTo("4");
        }
    }

    @Test
    void theHeaderDoesNotChangeWhetherABodyIsRepeatable() {
        CurfewClient api = client(okServer());
        Call twice = api.post("/").header("Content-Length", "4").body(new Written(-1, true));
        Call once = api.post("/").header("Content-Length", "4").body(new Written(-1, false));
        twice.send();
        once.send();
        assertThat(twice.send().status()).isEqualTo(200);
        assertThat(failure(IllegalArgumentException.class, once)).hasMessageContaining("already been sent");
    }

    private static InputStream stream() {
        return new BufferedInputStream(new ByteArrayInputStream(DUNE));
    }

    private record Written(long contentLength, boolean repeatable) implements RequestBody {

        @Override
        public void writeTo(OutputStream out) throws IOException {
            out.write(DUNE);
        }
    }
}
