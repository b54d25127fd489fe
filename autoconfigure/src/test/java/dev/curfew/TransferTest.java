package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.luben.zstd.Zstd;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.http.HttpMethod;

/** What is counted, limited and decoded on the way from the wire. */
class TransferTest extends Rig {

    private final List<Progress> progress = new CopyOnWriteArrayList<>();

    private static byte[] encoded(String coding, String text) throws IOException {
        if (coding.equals("zstd")) {
            return Zstd.compress(text.getBytes(UTF_8));
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = coding.equals("gzip") ? new GZIPOutputStream(bytes) : new DeflaterOutputStream(bytes)) {
            out.write(text.getBytes(UTF_8));
        }
        return bytes.toByteArray();
    }

    @ParameterizedTest
    @CsvSource({"gzip, deflate", "deflate, gzip"})
    void gzipAndDeflateMayBeMistakenForEachOther(String declared, String real) {
        Server server = server(request -> request.reply(200, encoded(real, BOOK), "Content-Encoding: " + declared));
        assertThat(client(server).get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aGzipThatTheServerNeverFinishesSaysHowToGetAPlainBody() {
        Server server = server(request -> {
            if ("identity".equals(request.header("Accept-Encoding"))) {
                request.reply(200, BOOK);
                return;
            }
            ByteArrayOutputStream flushed = new ByteArrayOutputStream();
            try (OutputStream gzip = new GZIPOutputStream(flushed, true)) {
                gzip.write(BOOK.getBytes(UTF_8));
                gzip.flush();
                request.reply(200, flushed.toByteArray(), "Content-Encoding: gzip");
            }
        });
        assertThat(failure(InvalidResponseException.class, client(server).get("/")))
                .hasMessageContainingAll("does not decode as gzip", "curfew.clients.api.decompress to false");
        assertThat(client(server, "decompress=false").get("/").fetch(Book.class))
                .isEqualTo(DUNE);
    }

    @Test
    void aTowerOfCodingsIsRefused() {
        Server server =
                server(request -> request.reply(200, encoded("gzip", BOOK), "Content-Encoding: " + "gzip,".repeat(6)));
        assertThat(failure(InvalidResponseException.class, client(server).get("/")))
                .hasMessageContaining("more than 5 codings");
    }

    @ParameterizedTest
    @CsvSource({"gzip", "deflate", "zstd"})
    void aMessageThatIsCutAfterItsCompressedDataFails(String coding) {
        Server server = server(request -> {
            request.head(200, "Content-Encoding: " + coding);
            request.chunk(new String(encoded(coding, BOOK), ISO_8859_1));
            request.socket().close();
        });
        failure(NetworkException.class, client(server).get("/"));
    }

    @ParameterizedTest
    @CsvSource({"gzip", "deflate", "zstd"})
    void aCompressedStreamGivesWhatHasComeAndClosingItEndsTheCall(String coding) throws IOException {
        Server server = server(request -> {
            request.head(200, "Content-Encoding: " + coding);
            request.chunk(new String(encoded(coding, BOOK), ISO_8859_1));
            request.hang();
        });
        CurfewClient api = client(server, "call-timeout=10s");
        try (InputStream body = api.get("/").stream().body()) {
            byte[] buffer = new byte[8192];
            assertThat(new String(buffer, 0, body.read(buffer), UTF_8)).isEqualTo(BOOK);
        }
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertAllGivenBack(api);
    }

    @Test
    void aHeadDescribesABodyThatItDoesNotHave() {
        Server server = server(request -> request.reply(200, new byte[2000], "Content-Encoding: gzip"));
        Response<String> head = client(server, "max-response-size=1KB")
                .request(HttpMethod.HEAD, "/")
                .send(String.class);
        assertThat(head.headers().getContentLength()).isEqualTo(2000);
        assertThat(head.headers().getFirst("Content-Encoding")).isEqualTo("gzip");
    }

    @Test
    void aBodyThatNobodyReadsMayBeOverTheLimit() {
        Server server = server(request -> request.reply(200, new byte[2000]));
        assertThat(client(server, "max-response-size=1KB").post("/").send().status())
                .isEqualTo(200);
    }

    @ParameterizedTest
    @CsvSource({"2000", "200000"})
    void anErrorWhoseBodyIsOverTheLimitIsStillAStatus(int size) {
        Server server = server(request -> request.reply(500, new byte[size]));
        assertThat(failure(
                                StatusException.class,
                                client(server, "max-response-size=1KB").get("/"))
                        .status())
                .isEqualTo(500);
    }

    @Test
    void progressHasATotalOnlyIfTheServerGaveOneAndIsNotForAnError() {
        CurfewClient api = client(server(request -> {
            request.head(Integer.parseInt(request.target().substring(1)), "Content-Length: 99");
            request.chunk("four");
            request.chunk("");
        }));
        failure(StatusException.class, api.get("/500").onDownloadProgress(progress::add));
        assertThat(progress).isEmpty();
        api.get("/200").onDownloadProgress(progress::add).fetch(String.class);
        assertThat(progress)
                .last()
                .extracting(Progress::bytes, Progress::total, Progress::done)
                .containsExactly(4L, OptionalLong.empty(), true);
    }

    @ParameterizedTest
    @CsvSource({"20000, 1", "10000, 0"})
    void aStreamThatIsClosedIsDoneOnlyIfAllOfItWasRead(int read, int done) throws IOException {
        CurfewClient api = client(server(request -> request.reply(200, new byte[20_000])));
        try (InputStream body =
                api.get("/").onDownloadProgress(progress::add).stream().body()) {
            assertThat(body.readNBytes(new byte[read], 0, read)).isEqualTo(read);
        }
        assertThat(progress).filteredOn(Progress::done).hasSize(done);
    }
}
