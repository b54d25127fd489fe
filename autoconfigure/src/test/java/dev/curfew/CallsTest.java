package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.http.HttpMethod;
import org.springframework.http.MediaType;
import org.springframework.http.ProblemDetail;

class CallsTest extends Rig {

    @Test
    void allSevenMethodsAndAnyOtherAreSent() {
        Server server = okServer();
        CurfewClient api = client(server);
        List.of(
                        api.get("/"),
                        api.head("/"),
                        api.options("/"),
                        api.delete("/"),
                        api.post("/"),
                        api.put("/"),
                        api.patch("/"),
                        api.request(HttpMethod.valueOf("PURGE"), "/"))
                .forEach(Call::send);
        assertThat(server.requests())
                .extracting(Conversation::method)
                .containsExactly("GET", "HEAD", "OPTIONS", "DELETE", "POST", "PUT", "PATCH", "PURGE");
        assertThat(server.connections()).isOne();
    }

    @Test
    void aResponseHasItsStatusHeadersBodyAndTimings() {
        Server server = server(
                request -> request.reply(201, "[" + BOOK + "]", "Content-Type: application/json", "X-A: 1", "x-a: 2"));
        Call call = client(server).post("/books").query("key", "hidden").body(List.of(DUNE));
        Response<List<Book>> response = call.send(new ParameterizedTypeReference<>() {});
        assertThat(response.status()).isEqualTo(201);
        assertThat(response.headers().get("X-A")).containsExactly("1", "2");
        assertThat(response.body()).containsExactly(DUNE);
        assertThat(response.uri()).hasToString(server.url() + "/books?key=hidden");
        assertThat(response.attempts()).isOne();
        assertThat(response.timings())
                .containsKeys(Phase.POOL, Phase.CONNECT, Phase.SENDING, Phase.WAITING)
                .doesNotContainKey(Phase.TLS);
        assertThat(response.toString() + call).doesNotContain("hidden");
        call.send();
        assertThat(server.requests())
                .extracting(Conversation::text)
                .containsExactly("[" + BOOK + "]", "[" + BOOK + "]");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "200 OK\r\nContent-Type: application/json\r\nContent-Length: 0\r\n\r\n",
                "200 OK\r\nContent-Length: 0\r\n\r\n",
                "200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n",
                "204 No Content\r\n\r\n",
                "200 OK\r\nContent-Length: 1\r\n\r\n\n",
                "200 OK\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n"
            })
    void anEmptyBodyIsNull(String answer) {
        assertThat(client(server(request -> request.write("HTTP/1.1 " + answer)))
                        .get("/")
                        .fetch(Book.class))
                .isNull();
    }

    @Test
    void jsonHasALengthWithAndWithoutInterceptors() {
        CurfewClient api =
                client(server(request -> request.reply(request.header("Content-Length") == null ? 411 : 200, "")));
        assertThat(api.post("/").body(DUNE).send().status()).isEqualTo(200);
        api.intercept((request, chain) -> chain.proceed(request));
        assertThat(api.post("/").body(DUNE).send().status()).isEqualTo(200);
        assertThat(api.post("/").send().status()).isEqualTo(200);
    }

    @Test
    void aBadStatusIsATypedErrorUnlessItIsAccepted() {
        Server server = server(request -> request.reply(
                404,
                "{\"title\":\"No book\",\"status\":404,\"isbn\":\"1\"}",
                "Content-Type: application/problem+json"));
        CurfewClient api = client(server);
        StatusException failure =
                failure(StatusException.class, api.get("/books/{id}", 9).query("lang", "en"));
        assertThat(failure)
                .hasMessageContainingAll(
                        "[api] GET " + server.url() + "/books/9?lang=***", "404 Not Found", "acceptStatus");
        assertThat(failure.status()).isEqualTo(404);
        assertThat(failure.headers().getContentType()).isEqualTo(MediaType.APPLICATION_PROBLEM_JSON);
        assertThat(failure.bodyAs(ProblemDetail.class).getTitle()).isEqualTo("No book");
        assertThat(failure.bodyAs(ProblemDetail.class).getProperties()).containsEntry("isbn", "1");
        assertThat(api.get("/").acceptStatus(status -> status == 404).fetch(String.class))
                .contains("No book");
    }

    @Test
    void anEndlessErrorBodyIsCapped() {
        CurfewClient api = client(server(request -> request.endless(500, 0)));
        assertThat(failure(StatusException.class, api.get("/")).bodyAsBytes()).hasSize(64 * 1024);
        assertAllGivenBack(api);
    }

    @Test
    void aBodyThatDoesNotConvertKeepsItsStatusAndStart() {
        Call call = client(server(request -> request.reply(200, "<html>Sign in</html>", "Content-Type: text/html")))
                .get("/");
        InvalidResponseException failure =
                catchThrowableOfType(InvalidResponseException.class, () -> call.fetch(Book.class));
        assertThat(failure).hasMessageContainingAll("text/html", "Book");
        assertThat(failure.status()).isEqualTo(200);
        assertThat(failure.bodyAsString()).isEqualTo("<html>Sign in</html>");
    }

    @Test
    void aRefusedConnectionAndAnUnknownHostAreNetworkFailures() throws IOException {
        bean("resolver", HostResolver.class, host -> {
            throw new UnknownHostException(host);
        });
        assertThat(failure(NetworkException.class, client(refusingUrl()).get("/")))
                .hasMessageContaining("could not connect")
                .hasCauseInstanceOf(ConnectException.class);
        assertThat(failure(NetworkException.class, client("http://nowhere.test").get("/")))
                .hasMessageContaining("unknown")
                .hasCauseInstanceOf(UnknownHostException.class);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "SSH-2.0\r\n",
                "HTTP/1.1 200 OK\r\nContent-Ty",
                "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nshort",
                "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n",
                "HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\nab",
                "HTTP/1.1 101 Switching\r\n\r\n",
                "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n"
            })
    void aBrokenAnswerNeverLooksWhole(String answer) {
        CurfewClient api = client(server(request -> {
            request.write(answer);
            request.socket().close();
        }));
        assertThat(failure(NetworkException.class, api.get("/")).call().client())
                .isEqualTo("api");
        assertAllGivenBack(api);
    }

    @Test
    void aListInThePathIsJoinedByCommas() {
        Server server = okServer();
        client(server).get("/{a}/{b}", List.of("x/y", 2), new int[] {3, 4}).send();
        assertThat(server.targets()).containsExactly("/x%2Fy%2C2/3%2C4");
    }
}
