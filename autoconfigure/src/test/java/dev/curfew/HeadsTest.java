package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;

/** The first lines of requests and responses, and what they mean for the connection. */
class HeadsTest extends Rig {

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anInterceptorsUrlIsEncodedBeforeTheNextOneSeesIt(boolean anew) {
        Server server = okServer();
        CurfewClient api = client(server);
        URI uri = URI.create(server.url() + "/東/é%2F?q=\uD83D\uDE00");
        api.intercept((request, chain) -> {
            Request moved = anew ? Request.of(request.method(), uri) : request.withUri(uri);
            return chain.proceed(moved.withHeader("X-Signed", moved.uri().getRawPath()));
        });
        api.get("/").send();
        assertThat(server.last().target()).isEqualTo("/%E6%9D%B1/%C3%A9%2F?q=%F0%9F%98%80");
        assertThat(server.last().header("X-Signed")).isEqualTo("/%E6%9D%B1/%C3%A9%2F");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 200})
    void everyCharacterThatAHeaderMayHoldArrives(int repeats) {
        String value = IntStream.rangeClosed(0, 0xff)
                .filter(c -> c == '\t' || (c >= ' ' && c != 0x7f))
                .mapToObj(Character::toString)
                .collect(Collectors.joining("", "<", ">"))
                .repeat(repeats);
        Server server = okServer();
        CurfewClient api = client(server);
        api.post("/").header("X-All", value).header("X-Empty", "").body("after").send();
        assertThat(server.last().header("X-All")).isEqualTo(value);
        assertThat(server.last().header("X-Empty")).isEmpty();
        assertThat(server.last().text()).isEqualTo("after");
        api.get("/").send();
        assertThat(server.last().header("X-All")).isNull();
        assertThat(server.connections()).isOne();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, '\n', '\r', 0x0b, '\f', 0x1f, 0x7f, 0x100, 0x10a, 0x2028})
    void anInterceptorCanSendNoOtherCharacter(int c) {
        Server server = okServer();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> chain.proceed(request.withAddedHeader("X", "a" + (char) c + "Y: b")));
        assertThatIllegalArgumentException().isThrownBy(api.get("/")::send).withMessageContaining("at index 1");
        assertThat(server.count()).isZero();
    }

    @Test
    void theHostComesFirstAndOnce() {
        Server server = okServer();
        CurfewClient api = client(server, "headers.X-A=1");
        api.get("/").send();
        assertThat(server.last().headerLines()).startsWith("Host: 127.0.0.1:" + server.port());
        api.get("/").header("host", "virtual.test").send();
        assertThat(server.last().headerLines()).startsWith("Host: virtual.test");
        assertThat(server.last().header("Host")).isEqualTo("virtual.test");
    }

    @ParameterizedTest
    @CsvSource({
        "GET,     none,",
        "POST,    none,   Content-Length: 0",
        "POST,    text,   Content-Length: 2",
        "OPTIONS, text,   Content-Length: 2",
        "PUT,     stream, Transfer-Encoding: chunked"
    })
    void aHeadHasTheHostThenTheRequestsHeadersInOrderThenTheFraming(String method, String body, String framing) {
        Server server = okServer();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> chain.proceed(request.withoutHeaders(name -> true)
                .withAddedHeader("x-b", "1")
                .withAddedHeader("content-length", "9")
                .withAddedHeader("Content-Type", "text/plain")
                .withAddedHeader("transfer-encoding", "gzip")
                .withAddedHeader("expect", "100-continue")
                .withAddedHeader("X-B", "2")));
        Call call = api.request(HttpMethod.valueOf(method), "/");
        switch (body) {
            case "text" -> call.body("ab").send();
            case "stream" ->
                call.body(new BufferedInputStream(new ByteArrayInputStream(new byte[2])))
                        .send();
            default -> call.send();
        }
        assertThat(server.last().headerLines())
                .containsExactlyElementsOf(Stream.of(
                                "Host: 127.0.0.1:" + server.port(),
                                "x-b: 1",
                                "Content-Type: text/plain",
                                "X-B: 2",
                                framing,
                                "Connection: keep-alive")
                        .filter(Objects::nonNull)
                        .toList());
    }

    @Test
    void aCloseInALaterConnectionHeaderCounts() {
        Server server = okServer();
        CurfewClient api = client(server);
        api.intercept((request, chain) -> chain.proceed(
                request.withAddedHeader("Connection", "keep-alive").withAddedHeader("connection", "TE, close")));
        api.get("/").send();
        api.get("/").send();
        assertThat(server.last().header("Connection")).isEqualTo("keep-alive|TE, close");
        assertThat(server.connections()).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({
        "TRACE,   Authorization, secret,  , header Authorization",
        "trace,   Authorization, secret,  , header Authorization",
        "TRACE,   cookie,        secret,  , header Cookie",
        "TRACE,   X-A,           1,      x, has a body",
        "OPTIONS, Content-Type,  ,       x, needs a Content-Type",
        "options, Content-Type,  ,       x, needs a Content-Type"
    })
    void aRequestThatItsMethodForbidsIsTheCallersMistake(
            String method, String header, String value, String body, String cause) {
        Server server = okServer();
        CurfewClient api = client(server, "retry.max-retries=2");
        api.intercept((request, chain) -> chain.proceed(request.withHeader(header, value)));
        Call call = api.request(HttpMethod.valueOf(method), "/");
        assertThatIllegalArgumentException()
                .isThrownBy((body == null ? call : call.body(body))::send)
                .withMessageContaining(cause)
                .withMessageNotContaining("secret");
        assertThat(server.connections()).isZero();
        assertAllGivenBack(api);
    }

    @Test
    void aTraceThatSkipsTheClientsCredentialsIsSent() {
        Server server = okServer();
        client(server, "auth.bearer.token=secret")
                .request(HttpMethod.TRACE, "/")
                .skipAuth()
                .send();
        assertThat(server.last().method()).isEqualTo("TRACE");
    }

    @Test
    void eachAnswerOnAConnectionHasItsOwnStatus() {
        Server server = server(request ->
                request.write("HTTP/1.1 " + request.target().substring(1) + " Same\r\nContent-Length: 0\r\n\r\n"));
        CurfewClient api = client(server);
        for (int status : List.of(200, 200, 201, 200, 202, 202)) {
            assertThat(api.get("/" + status).send().status()).isEqualTo(status);
        }
        assertThat(server.connections()).isOne();
    }

    /** The server keeps every connection open, so only the client's reading of the heads can end one. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "           | HTTP/1.1 200 OK;Content-Length: 0                                   | 1",
                "Keep-Alive | HTTP/1.1 200 OK;Content-Length: 0;connection: Keep-Alive            | 1",
                "           | HTTP/1.1 200 OK;Content-Length: 0;Connection: Upgrade               | 1",
                "           | HTTP/1.0 200 OK;Content-Length: 0;Connection: keep-alive            | 1",
                "           | HTTP/1.1 204 None                                                   | 1",
                "close      | HTTP/1.1 200 OK;Content-Length: 0                                   | 2",
                "           | HTTP/1.1 200 OK;Content-Length: 0;connection: Close                 | 2",
                "           | HTTP/1.1 200 OK;Content-Length: 0;Connection: keep-alive, close     | 2",
                "           | HTTP/1.1 200 OK;Content-Length: 0;Connection: keep-alive;Connection: close | 2",
                "           | HTTP/1.1 200 OK;Content-Length: 0;Proxy-Connection: close           | 2",
                "           | HTTP/1.1 200 OK;Content-Length: 0;Content-Length: 0                 | 2",
                "           | HTTP/1.0 200 OK;Content-Length: 0                                   | 2",
                "           | HTTP/1.1 204 None;Content-Length: 5                                 | 2",
            })
    void aConnectionServesAgainOnlyIfBothHeadsAllowIt(String asked, String head, int connections) {
        Server server = server(request -> request.write(head.replace(";", "\r\n") + "\r\n\r\n"));
        Call call = client(server).get("/").header("Connection", asked);
        call.send();
        call.send();
        assertThat(server.connections()).isEqualTo(connections);
    }

    @ParameterizedTest
    @CsvSource({"101", "1000"})
    void aStatusThatNoCallCanUseFailsAtOnce(int status) {
        CurfewClient api = client(server(request -> {
            request.write("HTTP/1.1 " + status + " X\r\n\r\n");
            request.hang();
        }));
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining("" + status);
    }
}
