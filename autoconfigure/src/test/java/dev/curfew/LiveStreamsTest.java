package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import com.github.luben.zstd.ZstdOutputStream;
import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.util.unit.DataSize;
import org.springframework.web.service.annotation.GetExchange;

/** A feed's reader gets each event as it arrives. The sender goes on only once the last has been read. */
class LiveStreamsTest extends Rig {

    private static final List<String> EVENTS = List.of("a", "data: " + "long ".repeat(4000), "data: last");

    private volatile List<CountDownLatch> read;

    interface Feed {
        @GetExchange("/br")
        InputStream open();
    }

    /** The path names the coding that the server prefers. */
    private void feed(Conversation request) throws IOException {
        List<CountDownLatch> turns = read;
        String preferred = request.target().substring(1);
        String coding =
                requireNonNullElse(request.header("Accept-Encoding"), "").contains(preferred) ? preferred : "identity";
        ByteArrayOutputStream coded = new ByteArrayOutputStream();
        request.head(200, "Content-Type: text/event-stream", "Content-Encoding: " + coding);
        try (OutputStream out = encoder(coding, coded)) {
            for (int i = 0; i < EVENTS.size(); i++) {
                out.write((EVENTS.get(i) + "\n").getBytes(UTF_8));
                out.flush();
                request.chunk(coded.toString(ISO_8859_1));
                coded.reset();
                awaitLatch(turns.get(i));
            }
        }
        request.hang();
    }

    private static OutputStream encoder(String coding, OutputStream coded) throws IOException {
        return switch (coding) {
            case "gzip" -> new GZIPOutputStream(coded, true);
            case "deflate" -> new DeflaterOutputStream(coded, new Deflater(), true);
            case "zstd" -> new ZstdOutputStream(coded);
            case "br" -> brotli(coded);
            default -> coded;
        };
    }

    /** An uncompressed block for each write, after one bit that states the window (RFC 7932, section 9). */
    private static OutputStream brotli(OutputStream coded) {
        return new FilterOutputStream(coded) {
            private int windowBits = 1;

            @Override
            public void write(byte[] plain, int offset, int length) throws IOException {
                int head = (((length - 1) << 3) | (1 << 19)) << windowBits;
                windowBits = 0;
                out.write(new byte[] {(byte) head, (byte) (head >> 8), (byte) (head >> 16)});
                out.write(plain, offset, length);
            }
        };
    }

    interface Opener {
        InputStream open(CurfewClient api) throws IOException;
    }

    /** Reads once by lines and once by bytes, because a decoder may hold back what does not fit a small buffer. */
    private void assertLive(CurfewClient api, Opener opener) throws IOException {
        for (boolean byBytes : List.of(false, true)) {
            read = EVENTS.stream().map(event -> new CountDownLatch(1)).toList();
            try (InputStream body = opener.open(api)) {
                BufferedReader lines = new BufferedReader(new InputStreamReader(body, UTF_8));
                for (int i = 0; i < EVENTS.size(); i++) {
                    assertThat(byBytes ? line(body) : lines.readLine()).isEqualTo(EVENTS.get(i));
                    read.get(i).countDown();
                }
            }
        }
        assertAllGivenBack(api);
    }

    private static String line(InputStream body) throws IOException {
        StringBuilder line = new StringBuilder();
        for (int c = body.read(); c >= 0 && c != '\n'; c = body.read()) {
            line.append((char) c);
        }
        return line.toString();
    }

    @ParameterizedTest
    @ValueSource(strings = {"identity", "gzip", "deflate", "zstd", "br"})
    void whicheverCodingTheServerPrefers(String coding) throws IOException {
        CurfewClient client = client(tlsServer(this::feed), "call-timeout=10s", "ssl.bundle=test");
        assertLive(client, api -> api.get("/" + coding).stream().body());
    }

    static Stream<Named<Opener>> ways() {
        return Stream.of(
                named("an interface", api -> api.service(Feed.class).open()),
                named(
                        "RestClient",
                        api -> api.restClient()
                                .get()
                                .uri("/br")
                                .exchange((request, response) -> response.getBody(), false)),
                named(
                        "the request factory",
                        api -> api.requestFactory()
                                .createRequest(URI.create("/br"), HttpMethod.GET)
                                .execute()
                                .getBody()),
                named(
                        "a derived client",
                        api -> api.derive(it -> it.header("X", "y")).get("/br").stream()
                                .body()),
                named(
                        "a counted call",
                        api -> api
                                .get("/gzip")
                                .onDownloadProgress(progress -> {})
                                .maxResponseSize(DataSize.ofMegabytes(1))
                                .stream()
                                .body()));
    }

    @ParameterizedTest
    @MethodSource("ways")
    void howeverItIsOpened(Opener opener) throws IOException {
        assertLive(client(server(this::feed), "call-timeout=10s"), opener);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "logging.level=body",
                "cache.ttl=1m",
                "coalesce=true",
                "hedge-after=5s",
                "retry.max-retries=1;attempt-timeout=5s",
                "circuit-breaker.enabled=true",
                "envelope.code=/code;envelope.success=0",
                "auth.token-source=source;auth.refresh.envelope-codes=401;envelope.code=/code;envelope.success=0",
                "interceptors=spring"
            })
    void whateverTheClientDoes(String settings) throws IOException {
        bean("source", TokenSource.class, previous -> Token.of("t"));
        bean("spring", ClientHttpRequestInterceptor.class, (request, body, rest) -> rest.execute(request, body));
        CurfewClient client = client(server(this::feed), ("call-timeout=10s;" + settings).split(";", -1));
        assertLive(client, api -> api.get("/gzip").stream().body());
    }

    @Test
    void aStreamAsksForWhatItsCallerNamesAndARangeForAPlainBody() throws IOException {
        Server server = okServer();
        CurfewClient api = client(server);
        assertThat(asked(server, api.get("/"))).isEqualTo("gzip, deflate, zstd");
        assertThat(asked(server, api.get("/").header("Range", "bytes=5-"))).isEqualTo("identity");
        assertThat(asked(server, api.get("/").header("Accept-Encoding", "gzip, deflate, br, zstd")))
                .isEqualTo("gzip, deflate, br, zstd");
        assertThat(asked(server, client(server, "headers.Accept-Encoding=br").get("/")))
                .isEqualTo("br");
    }

    private static String asked(Server server, Call call) throws IOException {
        call.stream().body().close();
        return server.last().header("Accept-Encoding");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anUploadOfUnknownLengthReachesTheServerPieceByPiece(boolean asPart) throws IOException {
        Pipe feed = Pipe.open();
        closing(feed.sink());
        Server server = server(request -> {
            feed.sink().write(UTF_8.encode("!"));
            request.streamBody(new OutputStream() {
                @Override
                public void write(int b) throws IOException {
                    if (b == '!') {
                        feed.sink().write(UTF_8.encode("?"));
                    } else if (b == '?') {
                        feed.sink().close();
                    }
                }
            });
            request.reply(200, "whole");
        });
        InputStream source = Channels.newInputStream(feed.source());
        Call call = client(server, "call-timeout=10s").post("/").onUploadProgress(progress -> {});
        assertThat((asPart ? call.multipart(Map.of("feed", source)) : call.body(source)).fetch(String.class))
                .isEqualTo("whole");
    }
}
