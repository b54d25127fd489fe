package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.InputStreamResource;
import org.springframework.http.HttpEntity;
import org.springframework.http.HttpHeaders;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.mock.web.MockMultipartFile;
import org.springframework.web.multipart.MultipartFile;

class RequestBodiesTest extends Rig {

    private final Server server = server(request -> request.reply(200, request.body()));

    @TempDir
    Path directory;

    @Test
    void withTheDefaultTypeRemovedABodyGetsItsOwnUnlessAnInterceptorRemovesThatToo() {
        CurfewClient api = client(server, "headers.Content-Type=application/json");
        Call upload = api.put("/").header("Content-Type", null).body(new byte[3]);

        upload.send();
        api.intercept((request, chain) -> chain.proceed(request.withHeader("Content-Type", null)));
        upload.send();

        assertThat(server.requests())
                .extracting(request -> request.header("Content-Type"))
                .containsExactly("application/octet-stream", null);
    }

    @Test
    void aFormIsWrittenInTheCharsetThatItDeclares() {
        Server forms = okServer();
        Call call = client(forms).post("/").header("Content-Type", "application/x-www-form-urlencoded; charset=GBK");
        call.form(Map.of("名", "中 a+")).send();
        assertThat(forms.last().text()).isEqualTo("%C3%FB=%D6%D0%20a%2B");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> call.form(Map.of("a", "한")).send())
                .withMessageContaining("GBK lacks");
    }

    @Test
    void eachKindGoesAsItIsWithItsLength() throws IOException {
        String text = "{\"n\":\"Grüße 東京\"}";
        byte[] bytes = text.getBytes(UTF_8);
        Path file = Files.write(directory.resolve("a.json"), bytes);
        CurfewClient api = client(server);
        for (Object body : List.of(
                text,
                bytes,
                file,
                file.toFile(),
                new FileSystemResource(file),
                new ByteArrayResource(bytes),
                ByteBuffer.wrap(bytes),
                new MockMultipartFile("f", bytes),
                new ByteArrayInputStream(bytes),
                new FileInputStream(file.toFile()))) {
            assertThat(api.post("/").body(body).fetch(String.class)).isEqualTo(text);
            assertThat(server.last().header("Content-Length")).isEqualTo("" + bytes.length);
        }
        assertThat(server.requests())
                .extracting(request -> request.header("Content-Type"))
                .startsWith("text/plain;charset=UTF-8", "application/octet-stream", "application/json");
        assertThat(api.post("/")
                        .body(new InputStreamResource(new ByteArrayInputStream(bytes)))
                        .fetch(String.class))
                .isEqualTo(text);
        assertThat(server.last().header("Transfer-Encoding")).isEqualTo("chunked");
        api.post("/")
                .header("Content-Length", "" + bytes.length)
                .body(Files.newInputStream(file))
                .send();
        assertThat(server.last().header("Transfer-Encoding")).isNull();
    }

    @Test
    void objectsOfChangingSizesArriveWhole() {
        CurfewClient api = client(server);
        for (int size : new int[] {10, 70_000, 5_000, 0, 71_000, 600_000, 9_000}) {
            Book book = new Book(size, "é".repeat(size));
            assertThat(api.post("/").body(book).fetch(Book.class)).isEqualTo(book);
        }
    }

    @Test
    void anUploadIsForwardedWithItsNameAndType() {
        record Cover(MultipartFile image) {}
        MultipartFile upload = new MockMultipartFile("in", "dune.bin", "image/png", "PNG".getBytes(UTF_8));
        CurfewClient api = client(server);
        for (Object parts : List.of(Map.of("image", upload), new Cover(upload))) {
            assertThat(api.post("/").multipart(parts).fetch(String.class))
                    .contains("name=\"image\"; filename=\"dune.bin\"\r\nContent-Type: image/png\r\n\r\nPNG\r\n");
        }
    }

    @Test
    void anHttpEntityIsNotTakenForJson() {
        assertThat(failure(
                        IllegalArgumentException.class, client(server).post("/").body(new HttpEntity<>(DUNE))))
                .hasMessageContaining("header(...)");
        assertThat(server.count()).isZero();
    }

    @Test
    void aHandSetContentTypePicksTheEncoding() {
        CurfewClient api = client(server);
        assertThat(api.post("/")
                        .header("Content-Type", "application/x-www-form-urlencoded")
                        .body(DUNE)
                        .fetch(String.class))
                .isEqualTo("id=7&title=Dune");
        assertThat(api.post("/")
                        .header("Content-Type", "application/merge-patch+json")
                        .body(DUNE)
                        .fetch(String.class))
                .isEqualTo(BOOK);
        assertThat(server.last().header("Content-Type")).isEqualTo("application/merge-patch+json");
        assertThat(api.post("/")
                        .header("Content-Type", "text/plain; charset=ISO-8859-1")
                        .body("é")
                        .fetch(byte[].class))
                .containsExactly(0xE9);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> api.post("/")
                        .header("Content-Type", "text/plain; charset=ISO-8859-1")
                        .body("東")
                        .send());
    }

    record Upload(String note, Path cover) {}

    @ParameterizedTest
    @NullSource
    @ValueSource(strings = {"multipart/form-data", "multipart/form-data; boundary=wrong"})
    void multipartIsWhatABrowserSends(String handSet) throws IOException {
        Call call = client(server, "headers.Content-Type=application/json")
                .post("/")
                .multipart(new Upload("é", Files.writeString(directory.resolve("a\"b.png"), "PNG")));
        String sent = (handSet == null ? call : call.header("Content-Type", handSet)).fetch(String.class);
        String boundary = server.last().header("Content-Type").replace("multipart/form-data; boundary=", "");
        assertThat(sent.replace(boundary, "B")).isEqualTo("""
                --B
                Content-Disposition: form-data; name="note"

                é
                --B
                Content-Disposition: form-data; name="cover"; filename="a%22b.png"
                Content-Type: image/png

                PNG
                --B--
                """.replace("\n", "\r\n"));
        assertThat(server.last().header("Content-Length")).isEqualTo("" + sent.getBytes(UTF_8).length);
    }

    @ParameterizedTest
    @CsvSource({"-1, 100000, true", "-1, 10, true", "100000, 100000, true", "100, 99, false", "100, 101, false"})
    void aSourceThatFailsOrMiscountsNeverYieldsAWholeBody(long declared, int written, boolean fails) {
        CurfewClient api = client(server);
        failure(NetworkException.class, api.put("/").body(new RequestBody() {
            @Override
            public long contentLength() {
                return declared;
            }

            @Override
            public boolean repeatable() {
                return true;
            }

            @Override
            public void writeTo(OutputStream out) throws IOException {
                out.write(new byte[written]);
                out.flush();
                if (fails) {
                    throw new IOException("the disk failed");
                }
            }
        }));
        eventually(() -> assertThat(List.of(server.connections(), server.openConnections()))
                .containsExactly(1, 0));
        assertThat(server.requests()).noneMatch(Conversation::isWhole);
        assertAllGivenBack(api);
    }

    @Test
    void aStreamIsClosedAndCannotBeSentTwiceAndAMissingFileIsNamed() {
        AtomicBoolean closed = new AtomicBoolean();
        CurfewClient api = client(server);
        Call call = api.post("/").body(new ByteArrayInputStream(new byte[1]) {
            @Override
            public void close() {
                closed.set(true);
            }
        });
        call.send();
        assertThat(closed).isTrue();
        assertThatIllegalArgumentException().isThrownBy(call::send).withMessageContaining("already been sent");
        assertThatIllegalArgumentException()
                .isThrownBy(() ->
                        api.post("/").body(directory.resolve("missing.bin")).send())
                .withMessageContaining("missing.bin");
    }

    @Test
    void aFilesStreamGoesFromWhereItStandsAndADirectoryIsRefused() throws IOException {
        CurfewClient api = client(server);
        FileInputStream rest = new FileInputStream(
                Files.writeString(directory.resolve("f"), "headtail").toFile());
        rest.skipNBytes(4);
        assertThat(api.post("/").body(rest).fetch(String.class)).isEqualTo("tail");
        assertThatIllegalArgumentException()
                .isThrownBy(api.post("/").body(directory)::send)
                .withMessageContaining("not a readable file");
    }

    @Test
    void aRequestThatIsTooLargeIsRefusedEarlyOrWhileCounting() {
        CurfewClient api = client(server, "max-request-size=1KB");
        assertThat(failure(SizeLimitException.class, api.post("/").body(new byte[1025])))
                .hasMessageContaining("max-request-size");
        assertThat(server.connections()).isZero();
        failure(
                SizeLimitException.class,
                api.post("/").body(new BufferedInputStream(new ByteArrayInputStream(new byte[50_000]))));
        assertThat(server.requests()).noneMatch(Conversation::isWhole);
        assertThat(api.post("/").body(new byte[1024]).fetch(byte[].class)).hasSize(1024);
    }

    @Test
    void progressIsThrottledAndHasALastEvent() {
        List<Progress> up = new ArrayList<>();
        List<Progress> down = new ArrayList<>();
        Call call = client(server)
                .post("/")
                .body(new byte[5_000_000])
                .onUploadProgress(up::add)
                .onDownloadProgress(down::add);
        long start = System.nanoTime();
        call.fetch(byte[].class);
        long tenths = NANOSECONDS.toMillis(System.nanoTime() - start) / 100;
        for (List<Progress> events : List.of(up, down)) {
            assertThat(events)
                    .hasSizeBetween(2, (int) tenths + 2)
                    .allMatch(event -> event.total().getAsLong() == 5_000_000 && event.bytesPerSecond() > 0);
            assertThat(events).extracting(Progress::bytes).isSorted().endsWith(5_000_000L);
            assertThat(events).filteredOn(Progress::done).containsExactly(events.get(events.size() - 1));
        }
    }

    record Author(String firstName) {}

    @Test
    void namingIsForOneClientAndTransformersReshapeBothWays() {
        CurfewClients clients = start(
                "curfew.defaults.base-url=" + server.url(),
                "curfew.clients.snake.json.naming=snake-case",
                "curfew.clients.plain=");
        clients.names()
                .forEach(name -> assertThat(clients.get(name)
                                .post("/")
                                .body(new Author("a"))
                                .fetch(Author.class))
                        .isEqualTo(new Author("a")));
        assertThat(server.requests())
                .extracting(Conversation::text)
                .containsExactly("{\"firstName\":\"a\"}", "{\"first_name\":\"a\"}");

        bean("wrapping", BodyTransformer.class, new BodyTransformer() {
            @Override
            public Object beforeEncode(Object body) {
                return List.of(body);
            }

            @Override
            public byte[] beforeBind(byte[] body, HttpHeaders headers) {
                return Arrays.copyOfRange(body, 1, body.length - 1);
            }
        });
        assertThat(client(server).post("/").body(DUNE).fetch(Book.class)).isEqualTo(DUNE);
        assertThat(server.last().text()).isEqualTo("[" + BOOK + "]");
    }

    @Test
    void aStreamsResourceIsNotUsedUpToMeasureIt() {
        Server server = okServer();
        client(server)
                .post("/")
                .body(new InputStreamResource(new ByteArrayInputStream(BOOK.getBytes(UTF_8))))
                .send();
        assertThat(server.last().text()).isEqualTo(BOOK);
    }

    @Test
    void aBodyThatFlushesReachesTheServerBeforeItEnds() {
        CountDownLatch arrived = new CountDownLatch(1);
        Server server = server(request -> {
            arrived.countDown();
            request.reply(200, request.text());
        });
        StreamingHttpOutputMessage.Body body = out -> {
            out.write('a');
            out.flush();
            awaitLatch(arrived);
            out.write('b');
        };
        assertThat(client(server)
                        .post("/")
                        .onUploadProgress(progress -> {})
                        .body(body)
                        .fetch(String.class))
                .isEqualTo("ab");
    }
}
