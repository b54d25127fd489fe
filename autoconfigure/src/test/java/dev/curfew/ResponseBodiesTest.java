package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.pause;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.github.luben.zstd.Zstd;
import dev.curfew.support.DamagedAnswer;
import dev.curfew.support.Gzip;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.FileCopyUtils;
import org.springframework.util.unit.DataSize;

class ResponseBodiesTest extends Rig {

    private static final byte[] JSON = BOOK.getBytes(UTF_8);

    @TempDir
    Path directory;

    private Call answering(byte[] body, String... headers) {
        return client(server(request -> request.reply(200, body, headers))).get("/");
    }

    private static byte[] deflate(boolean raw) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        FileCopyUtils.copy(JSON, new DeflaterOutputStream(out, new Deflater(6, raw)));
        return out.toByteArray();
    }

    static Stream<Arguments> codings() throws IOException {
        return Stream.of(
                Arguments.of("gzip", Gzip.of(JSON)),
                Arguments.of("X-GZIP", Gzip.of(JSON)),
                Arguments.of("deflate", deflate(false)),
                Arguments.of("deflate", deflate(true)),
                Arguments.of("gzip, gzip", Gzip.of(Gzip.of(JSON))),
                Arguments.of("br", DamagedAnswer.brotli(JSON)),
                Arguments.of("zstd", Zstd.compress(JSON)),
                Arguments.of("identity", JSON),
                Arguments.of("UTF-8", JSON));
    }

    @ParameterizedTest
    @MethodSource("codings")
    void codingsAreUndone(String coding, byte[] body) {
        Response<Book> response = answering(body, "Content-Encoding: " + coding).send(Book.class);
        assertThat(response.body()).isEqualTo(DUNE);
        assertThat(response.headers().getContentLength()).isIn(-1L, (long) JSON.length);
    }

    @ParameterizedTest
    @MethodSource("codings")
    void aCodingThatIsCutAtAnyByteFails(String coding, byte[] body) {
        CurfewClient api = client(server(request -> {
            int length = Integer.parseInt(request.target().substring(1));
            request.reply(200, Arrays.copyOf(body, length), "Content-Encoding: " + coding);
        }));
        Class<?> type = Arrays.equals(body, JSON) ? Book.class : byte[].class;
        for (int length = 1; length < body.length; length++) {
            Call call = api.get("/{length}", length);
            assertThat(catchThrowable(() -> call.fetch(type)))
                    .as("%d of %d bytes", length, body.length)
                    .isInstanceOf(InvalidResponseException.class);
        }
    }

    @Test
    void everyMemberOfAGzipIsReadAndTheConnectionIsReused() throws IOException {
        String member = new String(Gzip.of(JSON), ISO_8859_1);
        Server server = server(request -> {
            request.head(200, "Content-Encoding: gzip");
            request.chunk(member);
            pause(50);
            request.chunk(member);
            request.chunk("");
        });
        Call call = client(server).get("/");
        assertThat(List.of(call.fetch(String.class), call.fetch(String.class))).containsOnly(BOOK + BOOK);
        assertThat(server.connections()).isOne();
        assertThat(server.last().header("Accept-Encoding")).isEqualTo("gzip, deflate, br, zstd");
        assertThat(failure(InvalidResponseException.class, answering(JSON, "Content-Encoding: compress")))
                .hasMessageContaining("no decoder");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "X: none",
                "Content-Type: text/plain",
                "Content-Type: text/html; charset=utf8",
                "Content-Type: application/octet-stream",
                "Content-Type: json",
                "Content-Type:",
                "Content-Type: */*",
                "Content-Type: application/json; charset=nonsense",
                "Content-Type: application/json, application/json",
                "Content-Type: application/vnd.a+json;;"
            })
    void jsonBindsUnderAnyContentType(String header) {
        Call call = answering(("\uFEFF" + BOOK).getBytes(UTF_8), header);
        assertThat(call.fetch(Book.class)).isEqualTo(DUNE);
        assertThat(call.fetch(Object.class)).isEqualTo(Map.of("id", 7, "title", "Dune"));
    }

    @ParameterizedTest
    @CsvSource({
        "UTF-8, text/plain",
        "ISO-8859-1, text/plain;charset=ISO-8859-1",
        "UTF-16, text/plain",
        "windows-1252, 'application/json; Charset=\"windows-1252\"'",
        "UTF-8, text/plain;charset=us-ascii"
    })
    void textIsInItsDeclaredCharsetOrElseUtf8(String charset, String type) {
        String json = "{\"id\":1,\"title\":\"Grüße\"}";
        Call call = answering(json.getBytes(Charset.forName(charset)), "Content-Type: " + type);
        assertThat(call.fetch(String.class)).isEqualTo(json);
        assertThat(call.fetch(Book.class).title()).isEqualTo("Grüße");
    }

    @Test
    void whatWouldBeMisreadIsAnError() {
        assertThat(failure(InvalidResponseException.class, answering(new byte[] {'a', (byte) 0xE9, 'b'})))
                .hasMessageContaining("byte[]");
        assertThatThrownBy(() -> answering((BOOK + BOOK).getBytes(UTF_8)).fetch(Book.class))
                .isInstanceOf(InvalidResponseException.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.0 200 OK\r\n\r\nok",
                "HTTP/1.1 200\nContent-Length: 2\n\nok",
                "HTTP/1.1 200 OK\r\nContent-Length: 2\r\nContent-Length: 2, 2\r\n\r\nok",
                "HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: identity\r\nX: a\r\n b\r\n\r\nok",
                "\r\nHTTP/1.1 299 Fine\r\nContent-Length : 2\r\n\r\nok",
                "HTTP/1.1 200 OK\r\nnot a header\r\nContent-Length: 2\r\n\r\nok",
                "HTTP/1.1 200 OK\r\nContent-Length: 9\r\nTransfer-Encoding: Chunked\r\n\r\n2;x=y\r\nok\r\n0\r\nT: v\r\n\r\n"
            })
    void sloppyFramingIsToleratedAsByABrowser(String answer) {
        assertThat(client(server(request -> {
                            request.write(answer);
                            request.socket().close();
                        }))
                        .get("/")
                        .fetch(String.class))
                .isEqualTo("ok");
    }

    @Test
    void aResponseThatIsTooLargeEndsAtOnce() throws IOException {
        byte[] bomb = Gzip.of(new byte[5_000_000]);
        Server server = server(request -> {
            switch (request.target()) {
                case "/declared" -> {
                    request.write("HTTP/1.1 200 OK\r\nContent-Length: 2000\r\n\r\n");
                    request.hang();
                }
                case "/bomb" -> request.reply(200, bomb, "Content-Encoding: gzip", "Connection: close");
                case "/small" -> request.reply(200, new byte[1025], "Connection: close");
                default -> request.endless(200, 0);
            }
        });
        CurfewClient api = client(server, "max-response-size=1KB");
        for (String path : List.of("/declared", "/bomb", "/endless", "/small")) {
            assertThat(failure(SizeLimitException.class, api.get(path)).limit()).isEqualTo(DataSize.ofKilobytes(1));
        }
        try (InputStream body = api.get("/endless").stream().body()) {
            assertThat(body.readNBytes(5000)).as("the default spares streams").hasSize(5000);
        }
        assertThatThrownBy(() -> api.get("/endless")
                        .maxResponseSize(DataSize.ofKilobytes(2))
                        .download(directory.resolve("f")))
                .isInstanceOf(SizeLimitException.class);
        eventually(() -> assertThat(server.openConnections()).isZero());
        assertAllGivenBack(api);
    }

    @Test
    void aClosedStreamFailsAndDoesNotLookFinished() throws IOException {
        InputStream body = answering(new byte[20_000]).stream().body();
        assertThat(body.readNBytes(10)).hasSize(10);
        body.close();
        assertThatThrownBy(body::read).isInstanceOf(CurfewException.class);
    }

    @Test
    void aDownloadIsWholeOrLeavesTheOlderFile() throws IOException {
        Path file = Files.writeString(directory.resolve("book"), "older");
        CurfewClient api = client(server(request -> {
            if (request.target().equals("/cut")) {
                request.write("HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\npart");
                request.socket().close();
            }
            request.reply(
                    Integer.parseInt(request.target().substring(1)),
                    request.target().equals("/304") ? "" : "newer");
        }));
        assertThatThrownBy(() -> api.get("/cut").download(file)).isInstanceOf(NetworkException.class);
        assertThatThrownBy(() -> api.get("/500").download(file)).isInstanceOf(StatusException.class);
        api.get("/304").acceptStatus(status -> true).download(file);
        assertThat(file).hasContent("older");
        assertThat(api.get("/200").download(file).body()).hasContent("newer");
        assertThat(directory.toFile().list()).containsExactly("book");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.get("/200").download(directory.resolve("no/dir")))
                .withMessageContaining("does not exist");
    }

    @Test
    void aDownloadFollowsALinkToAFileThatDoesNotExistYet() throws IOException {
        Path link = Files.createSymbolicLink(directory.resolve("link"), Path.of("book"));
        Path loop = Files.createSymbolicLink(directory.resolve("loop"), Path.of("loop"));
        Call call = client(okServer()).get("/");
        call.download(link);
        assertThat(link).isSymbolicLink();
        assertThat(directory.resolve("book")).hasContent(BOOK);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> call.download(loop))
                .withMessageContaining("symbolic links");
    }

    @Test
    void aDownloadKeepsALinkAndThePermissionsOfTheFileItReplaces() throws IOException {
        Path file = Files.writeString(directory.resolve("secret"), "older");
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-------"));
        Path link = Files.createSymbolicLink(directory.resolve("link"), file);
        Call call = client(okServer()).get("/");
        call.download(link);
        assertThat(link).isSymbolicLink();
        assertThat(file).hasContent(BOOK);
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                .isEqualTo("rw-------");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> call.download(directory))
                .withMessageContaining("not a regular file");
    }

    @Test
    void envelopesAreUnwrapped() {
        CurfewClient api = client(
                server(request -> request.json(request.text())),
                "envelope.code=/meta/code",
                "envelope.success=0,OK",
                "envelope.message=/msg");
        Function<String, Call> reply = json -> api.post("/").body(json.replace('\'', '"'));
        assertThat(reply.apply("{'meta':{'code':0},'data':" + BOOK + "}").fetch(Book.class))
                .isEqualTo(DUNE);
        assertThat(reply.apply("{'meta':{'code':'OK'},'data':'text'}").fetch(String.class))
                .isEqualTo("text");
        assertThat(reply.apply("{'meta':{'code':'0'},'data':0.10000000000000000010}")
                        .fetch(BigDecimal.class))
                .isEqualTo("0.10000000000000000010");
        assertThat(reply.apply("{'meta':{'code':0.0}}").fetch(Book.class)).isNull();
        assertThat(failure(EnvelopeException.class, reply.apply("{'meta':{'code':0.5}}"))
                        .code())
                .isEqualTo("0.5");

        Call refused = reply.apply("{'meta':{'code':40},'msg':'Sold out'}");
        EnvelopeException failure = catchThrowableOfType(EnvelopeException.class, refused::send);
        assertThat(List.of(failure.code(), failure.serverMessage())).containsExactly("40", "Sold out");
        assertThat(refused.skipEnvelope().fetch(String.class)).isEqualTo(failure.bodyAsString());
        assertThat(failure(InvalidResponseException.class, reply.apply(BOOK))).hasMessageContaining("skipEnvelope");
    }
}
