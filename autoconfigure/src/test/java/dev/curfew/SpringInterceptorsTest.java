package dev.curfew;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CallTimeoutException.Limit;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.client.ClientHttpRequestInterceptor;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.support.BasicAuthenticationInterceptor;
import org.springframework.mock.http.client.MockClientHttpResponse;

/** Interceptors that were written for RestClient, attached by name. */
final class SpringInterceptorsTest extends Rig {

    private static final String LARGE = "0123456789".repeat(20_000);

    private final Server server = server(request -> {
        switch (request.target()) {
            case "/large" -> request.reply(200, LARGE);
            case "/drip" -> request.endless(200, 5);
            case "/hang" -> request.hang();
            case "/moved" -> request.reply(302, "", "Location: /");
            case "/missing" -> request.reply(404, "no such book");
            case "/cut" -> {
                request.head(200);
                request.chunk("half");
                request.socket().close();
            }
            default -> request.json(BOOK);
        }
    });

    private final List<IOException> caught = new ArrayList<>();

    private final ClientHttpRequestInterceptor twice = (request, body, execution) -> {
        try {
            return execution.execute(request, body);
        } catch (IOException e) {
            caught.add(e);
            return execution.execute(request, body);
        }
    };

    private CurfewClient clientWith(ClientHttpRequestInterceptor interceptor) {
        bean("own", ClientHttpRequestInterceptor.class, interceptor);
        return client(server, "interceptors=own");
    }

    @Test
    void theyRunInTheOrderNamedAndMayAnswerInstead() {
        bean("basic", ClientHttpRequestInterceptor.class, new BasicAuthenticationInterceptor("u", "p"));
        bean("faking", ClientHttpRequestInterceptor.class, (request, body, execution) -> {
            try (ClientHttpResponse real = execution.execute(request, body)) {
                return new MockClientHttpResponse(
                        (real.getStatusCode().value() + " " + body.length).getBytes(UTF_8), 200);
            }
        });
        assertThat(client(server, "interceptors=basic,faking")
                        .post("/missing")
                        .body("abc")
                        .fetch(String.class))
                .isEqualTo("404 3");
        assertThat(server.last().headerLines()).contains("Authorization: Basic dTpw");
        assertThat(client(server, "interceptors=basic").get("/").fetch(Book.class))
                .isEqualTo(DUNE);
    }

    @ParameterizedTest
    @CsvSource({"/, 5", "/, 1000", "/large, 0", "/large, 5", "/large, 200000", "/large, 300000"})
    void whatOneReadsIsStillThereForTheCaller(String path, int count) {
        List<String> logged = new ArrayList<>();
        CurfewClient api = clientWith((request, body, execution) -> {
            ClientHttpResponse response = execution.execute(request, body);
            for (int i = 0; i < 2; i++) {
                try (InputStream in = response.getBody()) {
                    logged.add(new String(in.readNBytes(count), UTF_8));
                }
            }
            return response;
        });
        String whole = path.equals("/") ? BOOK : LARGE;
        assertThat(api.get(path).fetch(String.class)).isEqualTo(whole);
        assertThat(api.restClient().get().uri(path).retrieve().body(String.class))
                .isEqualTo(whole);
        assertThat(logged).hasSize(4).containsOnly(whole.substring(0, Math.min(count, whole.length())));
        assertAllGivenBack(api);
    }

    @Test
    void aBodyCutShortStaysAFailureAlthoughOneSwallowsIt() {
        List<Exception> swallowed = new ArrayList<>();
        CurfewClient api = clientWith((request, body, execution) -> {
            ClientHttpResponse response = execution.execute(request, body);
            try {
                response.getBody().readAllBytes();
            } catch (RuntimeException e) {
                swallowed.add(e);
            }
            return response;
        });
        assertThat(failure(NetworkException.class, api.get("/cut"))).hasMessageContaining("cut short");
        assertThat(swallowed).hasSize(1);
    }

    @Test
    void oneThatPeeksAtAStreamAndWrapsItStillStreams() throws IOException {
        CurfewClient api = clientWith((request, body, execution) -> {
            InputStream in = execution.execute(request, body).getBody();
            assertThat(in.read()).isEqualTo('x');
            return new MockClientHttpResponse(new FilterInputStream(in) {}, 200);
        });
        try (InputStream in = api.get("/drip").stream().body()) {
            assertThat(in.readNBytes(3)).asString().isEqualTo("xxx");
        }
        assertAllGivenBack(api);
    }

    @Test
    void oneSeesTheBodysLengthAndMayLeaveNullsAsItCouldInSpring() {
        clientWith((request, body, execution) -> {
                    request.getHeaders()
                            .add("X-Length", "" + request.getHeaders().getContentLength());
                    request.getHeaders().add("X-Trace", null);
                    request.getHeaders().addAll("Cookie", List.of("a=1", "b=2"));
                    request.getAttributes().put("user", null);
                    return execution.execute(request, "longer".getBytes(UTF_8));
                })
                .post("/")
                .body("abc")
                .send();
        assertThat(server.last().headerLines()).contains("X-Length: 3", "Content-Length: 6", "Cookie: a=1; b=2");
        assertThat(server.last().header("X-Trace")).isEmpty();
    }

    @Test
    void oneCatchesIoExceptionsAndTheCallerStillGetsCurfews() throws IOException {
        bean("twice", ClientHttpRequestInterceptor.class, twice);
        assertThat(failure(
                        NetworkException.class,
                        client(refusingUrl(), "interceptors=twice").get("/")))
                .hasMessageContaining("could not connect");
        assertThat(timeoutOf(client(server, "interceptors=twice", "socket-timeout=100ms")
                                .get("/hang"))
                        .limit())
                .isEqualTo(Limit.SOCKET);
        assertThat(caught).hasExactlyElementsOfTypes(ConnectException.class, SocketTimeoutException.class);
    }

    @Test
    void theCallsOwnTimeoutPassesOneThatRetries() {
        assertThat(timeoutOf(clientWith(twice).get("/hang").timeout(Duration.ofMillis(200)))
                        .limit())
                .isEqualTo(Limit.CALL);
        assertThat(caught).isEmpty();
    }

    @Test
    void itsOwnIoExceptionIsANetworkFailure() {
        IOException own = new IOException("no key");
        CurfewClient api = clientWith((request, body, execution) -> {
            throw own;
        });
        assertThat(failure(NetworkException.class, api.get("/"))).cause().isSameAs(own);
    }

    @Test
    void oneMayGiveABodyToACallThatHasNoneAndOtherwiseAGetStaysWithout() {
        CurfewClient api = clientWith((request, body, execution) ->
                execution.execute(request, request.getURI().getPath().equals("/signed") ? new byte[] {'s'} : body));
        api.post("/signed").send();
        assertThat(server.last().text()).isEqualTo("s");
        api.get("/").send();
        assertThat(server.last().header("Content-Length")).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"call-timeout=300ms", "call-timeout=0"})
    void neitherACallsTimeoutNorADeadlineIsAnIoException(String setting) {
        properties("curfew.defaults." + setting);
        CurfewClient api = clientWith(twice);
        try (Deadline deadline = Deadline.within(Duration.ofSeconds(1))) {
            timeoutOf(api.get("/hang"));
        }
        assertThat(caught).isEmpty();
    }

    @Test
    void aCacheHitThatOneWrapsIsStillAHit() {
        bean(
                "own",
                ClientHttpRequestInterceptor.class,
                (request, body, execution) -> new MockClientHttpResponse(
                        execution.execute(request, body).getBody(), 200));
        Call call = client(server, "interceptors=own", "cache.ttl=1m").get("/");
        assertThat(List.of(call.send(String.class), call.send(String.class)))
                .map(Response::fromCache)
                .containsExactly(false, true);
    }

    @Test
    void aResponseOfItsOwnKeepsTheUrlThatAnsweredAndIsClosed() {
        AtomicBoolean closed = new AtomicBoolean();
        CurfewClient api = clientWith((request, body, execution) ->
                new MockClientHttpResponse(execution.execute(request, body).getBody(), 200) {
                    @Override
                    public void close() {
                        closed.set(true);
                    }
                });
        assertThat(api.get("/moved").send(Book.class).uri()).hasToString(server.url() + "/");
        assertThat(closed).isTrue();
    }

    @Test
    void attributesPassThroughOne() {
        CurfewClient api = clientWith((request, body, execution) -> {
            request.getAttributes().put("added", 2);
            return execution.execute(request, body);
        });
        List<Map<String, Object>> seen = new ArrayList<>();
        api.intercept((request, chain) -> {
            seen.add(request.attributes());
            return chain.proceed(request);
        });
        api.get("/").attribute("given", 1).send();
        assertThat(seen).containsExactly(Map.of("given", 1, "added", 2));
    }
}
