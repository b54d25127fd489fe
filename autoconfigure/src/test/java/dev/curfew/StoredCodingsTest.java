package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Conversation;
import dev.curfew.support.Gzip;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.ResponseEntity;

/** An object store serves a compressed file under its {@code Content-Encoding}, whatever the request accepts. */
class StoredCodingsTest extends Rig {

    private static final byte[] STORED = Gzip.of(BOOK.getBytes(UTF_8));

    private final Server store = server(StoredCodingsTest::serve);

    private static void serve(Conversation request) throws IOException {
        if (request.header("Range") == null) {
            request.reply(200, STORED, "Content-Encoding: gzip", "Content-Type: application/json");
            return;
        }
        String[] ends = request.header("Range").substring("bytes=".length()).split("-", 2);
        int first = Integer.parseInt(ends[0]);
        int last = ends[1].isEmpty() ? STORED.length - 1 : Integer.parseInt(ends[1]);
        request.reply(
                206,
                Arrays.copyOfRange(STORED, first, last + 1),
                "Content-Encoding: gzip",
                "Content-Range: bytes " + first + "-" + last + "/" + STORED.length);
    }

    @Test
    void itsRangesJoinToTheStoredBytes() {
        CurfewClient api = client(store);
        ByteArrayOutputStream joined = new ByteArrayOutputStream();

        for (String range : List.of("bytes=0-11", "bytes=12-")) {
            Response<byte[]> slice = api.get("/").header("Range", range).send(byte[].class);
            assertThat(slice.headers().getFirst("Content-Encoding")).isEqualTo("gzip");
            assertThat(slice.headers().getContentLength()).isEqualTo(slice.body().length);
            joined.writeBytes(slice.body());
        }

        assertThat(joined.toByteArray()).isEqualTo(STORED);
        assertThat(api.get("/").header("Range", "bytes=0-").fetch(byte[].class)).isEqualTo(STORED);
    }

    @Test
    void severalRangesInOneAnswerStayAsTheyAre() {
        Server server = server(request -> request.reply(
                206, "--b--", "Content-Encoding: gzip", "Content-Type: multipart/byteranges; boundary=b"));

        assertThat(client(server).get("/").header("Range", "bytes=0-1,5-6").fetch(String.class))
                .isEqualTo("--b--");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Content-Range: items 0-0/9", "Content-Range: 0-0/9", "X: none"})
    void aPageOfItemsIsAWholeBodyAndIsDecoded(String header) {
        Server server = server(request -> request.reply(206, STORED, "Content-Encoding: gzip", header));

        assertThat(client(server).get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void withoutDecompressionItArrivesAsItIsStored(@TempDir Path directory) {
        CurfewClient api = client(store, "decompress=false");

        Response<Path> file = api.get("/").download(directory.resolve("book.json.gz"));
        ResponseEntity<byte[]> entity =
                api.restClient().get().uri("/").retrieve().toEntity(byte[].class);

        assertThat(file.body()).hasBinaryContent(STORED);
        assertThat(file.headers().getContentLength()).isEqualTo(STORED.length);
        assertThat(entity.getBody()).isEqualTo(STORED);
        assertThat(entity.getHeaders().getFirst("Content-Encoding")).isEqualTo("gzip");
    }

    @Test
    void suchAClientAsksForPlainBodiesUnlessToldOtherwise() {
        Server server = okServer();
        CurfewClient api = client(server, "decompress=false");

        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
        api.get("/").header("Accept-Encoding", "br").send();

        assertThat(server.requests())
                .extracting(request -> request.header("Accept-Encoding"))
                .containsExactly("identity", "br");
    }

    @Test
    void itsSizeLimitStillHolds() {
        Call call = client(store, "decompress=false", "max-response-size=10B").get("/");

        assertThat(failure(SizeLimitException.class, call)).hasMessageContaining("10 bytes");
    }

    @ParameterizedTest
    @ValueSource(strings = {"envelope.enabled=false", "envelope.enabled=true"})
    void aBodyThatIsLeftCompressedSaysWhyItDoesNotBind(String envelope) {
        Call call = client(store, "decompress=false", envelope).get("/");

        assertThat(failure(InvalidResponseException.class, call)).hasMessageContainingAll("gzip", "decompress");
    }
}
